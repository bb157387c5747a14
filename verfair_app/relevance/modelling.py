"""What the user may choose about how values become relevance. Samples take these too."""

from dataclasses import dataclass

from ..base.options import Options, option

UNLISTED = {"skip": "Are never shown", "zero": "Count as 0"}
SEEN = {"drop": "Are left out", "keep": "May be shown again"}
MODELS = {
    "paper": "Predicted rating, as in the paper",
    "tuned": "Predicted rating, tuned on this data",
    "log": "What people with a similar history chose",
    "popularity": "Popularity, the same for everyone",
}
SCALES = {"chance": "Chances, such as of a click", "logit": "Logits", "other": "Other scores"}
SCORE_KINDS = ("scores", "top-n")
_LOGS, _LISTS = ("counts", "implicit"), ("top-n", "ranks")


@dataclass(frozen=True)
class Tuning:
    """The settings of the model for logs."""

    penalty: float
    popularity: float  # its weight beside personal taste


@dataclass(frozen=True)
class Modelling(Options):
    """The user's choices of how values become relevance. None is the default for the kind of values."""

    unlisted: str | None = option(
        "for top-N scores and ranks: an item that a consumer has no score for is not shown (default), or counts as 0",
        choices=UNLISTED,
    )
    seen: str | None = option(
        "what a consumer already used or rated (default: drop for logs and counts, keep for ratings)", choices=SEEN
    )
    model: str | None = option(
        "how values become relevance (default: paper for ratings, log for logs and counts)", choices=MODELS
    )
    min_ratings: int | None = option("leave out items that fewer consumers than this rated or used", "N", int, lowest=1)
    scale: str | None = option(
        "what a model's scores are; only chances and logits give clicks and revenue (default: chance for scores from 0 "
        "to 1 that are not named like a similarity, else other)",
        choices=SCALES,
    )

    def for_kind(self, kind: str) -> "Modelling":
        """Fill in the defaults for this kind of values, with None for whatever does not apply."""
        if kind in _LISTS:
            return Modelling(unlisted=self.unlisted or "skip", scale=self.scale if kind in SCORE_KINDS else None)
        if kind == "scores":
            return Modelling(scale=self.scale)
        seen, model = ("drop", "log") if kind in _LOGS else ("keep", "paper")
        model = self.model if self.model in models_for(kind) else model
        return Modelling(None, self.seen or seen, model, self.min_ratings or 1)


def models_for(kind: str) -> list[str]:
    return list(MODELS) if kind == "ratings" else ["log", "popularity"] if kind in _LOGS else []
