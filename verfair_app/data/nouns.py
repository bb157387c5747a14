"""What the data calls things, so that pages can use the user's words."""

from dataclasses import dataclass

from ..base.text import plural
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


def as_kind(column: str, value: str, noun: str) -> str | None:
    """Give "small sellers" for seller_size=small, or None if the value does not read as an adjective."""
    words = vocabulary.words_of(column)
    return f"{value} {plural(noun)}" if words and words[-1] in _KINDS and value.isalpha() and value.islower() else None


def group_noun(label: str) -> str:
    return _named(label, _GROUPS) or "group"


def _named(label: str, nouns: str) -> str | None:
    """Find the noun in a label: 'sellerId' names a seller, and 'seller_size' names nothing."""
    words = [word for word in vocabulary.words_of(label) if word not in ("id", "ids", "name", "no", "key", "code")]
    return next((noun for noun in nouns.split() if words and words[-1] in (noun, plural(noun), f"{noun}id")), None)
