"""What the data calls things, so that pages can use the user's words."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..base.text import listing, plural
from ..reading import vocabulary

# Only English words with a plain plural. Anything else in a header is not a word that a sentence can be built on.
_CONSUMERS = (
    "consumer user customer client member shopper buyer viewer listener reader reviewer student learner subscriber "
    "visitor person respondent participant player guest account household"
)
_ITEMS = (
    "item product movie film book song track article artist album video game course lecturer listing job document "
    "business restaurant hotel recipe joke offer post app place venue"
)
_GROUPS = (
    "group brand seller vendor supplier provider producer publisher merchant manufacturer shop store owner category "
    "genre department studio author creator artist label region country city type tier"
)
_KINDS = ("size", "tier", "type", "class", "status", "segment")
_YES, _NO = ("yes", "y", "true"), ("no", "n", "false")
_RESPONSES = {"click": "clicks", "ctr": "clicks", "purchase": "purchases", "conversion": "conversions"}


@dataclass(frozen=True)
class Nouns:
    """The user's words for things. The first three are in the singular."""

    consumer: str = "consumer"
    item: str = "item"
    group: str = "group"
    had: str = "rated"  # what a consumer did with the items in their history
    response: str = "response"  # what relevance is an estimate of

    def owner(self, level: str) -> str:
        return self.group if level == "group" else self.item

    @property
    def consumers(self) -> str:
        return plural(self.consumer)

    @property
    def items(self) -> str:
        return plural(self.item)

    @classmethod
    def of_columns(cls, consumer: str, item: str, group: str, value: str, kind: str) -> "Nouns":
        words = set(vocabulary.words_of(value))
        had = "bought" if words & {"quantity", "qty", "purchases", "purchased", "orders", "units", "bought"} else "used"
        had = "played" if words & {"plays", "play", "playcount", "listens", "streams"} else had
        response = next((name for word, name in _RESPONSES.items() if word in words), "response")
        return cls(
            _named(consumer, _CONSUMERS) or "consumer",
            _named(item, _ITEMS) or "item",
            group_noun(group),
            "rated" if kind == "ratings" else had,
            response if kind in ("scores", "top-n") else "response",
        )


class SetName(NamedTuple):
    in_full: str  # as in "sellers whose tier is small or new"
    short: str  # as in "small and new sellers", where the values read as adjectives


def name_of(column: str, values: Sequence[str], noun: str, understood: Collection[str] = ()) -> SetName:
    """Name those who have any of these values in a column. Its name is said without the `understood` words."""
    words, whom = list(vocabulary.words_of(column)), plural(noun)
    trait = [word for word in words if word not in (noun, *understood)] or words
    label = " ".join(trait) if trait != words else column.replace("_", " ")
    answers = {value.casefold() for value in values}
    is_flag = len(trait) > 1 and trait[0] in ("is", "has")
    for verb, answer, digit in (("marked", _YES, "1"), ("not marked", _NO, "0")):
        if answers <= {*answer, *([digit] if is_flag else [])}:
            name = f"{whom} {verb} {' '.join(trait[1:]) if is_flag and trait[0] == 'is' else label}"
            return SetName(name, name)
    in_full = f"{whom} whose {label} is {' or '.join(values)}"
    are_adjectives = words and words[-1] in _KINDS and all(value.isalpha() and value.islower() for value in values)
    return SetName(in_full, f"{listing(list(values))} {whom}" if are_adjectives else in_full)


def group_noun(label: str) -> str:
    return _named(label, _GROUPS) or "group"


def _named(label: str, nouns: str) -> str | None:
    """Find the noun in a label: 'sellerId' names a seller, and 'seller_size' names nothing."""
    words = [word for word in vocabulary.words_of(label) if word not in ("id", "ids", "name", "no", "key", "code")]
    return next((noun for noun in nouns.split() if words and words[-1] in (noun, plural(noun), f"{noun}id")), None)
