"""Which entries of `METHODS` play which part. Everything else about a method is read from its own entry."""

from collections.abc import Collection, Iterator

import verfair_core as vf
from verfair_core.methods import ALPHA

DEFAULT = "verfair"
TOP_K = "top-k"  # what every cost is measured against
SUREST = "least-cost"  # takes over when there are rules, and has no better offer to make way for
LIVE = "boost"  # the one whose table is handed over for live serving
YARDSTICK = "priced"  # shows what is possible with no promise, so no verdict names it


class _KeepingQuotas(Collection[str]):
    """The keys of the methods that a policy can use, including any that a program adds later."""

    def __iter__(self) -> Iterator[str]:
        return (key for key, entry in vf.METHODS.items() if entry.keeps_quotas)

    def __contains__(self, key: object) -> bool:
        return key in list(iter(self))

    def __len__(self) -> int:
        return sum(1 for _ in self)


KEEPING_QUOTAS = _KeepingQuotas()


def takes_alpha(method: str) -> bool:
    """Say whether a method's own setting is alpha, so that it is held to that alpha's quotas."""
    return vf.METHODS[method].tradeoff is ALPHA


def quick_baselines() -> list[str]:
    return [key for key, entry in vf.METHODS.items() if not (entry.slow or entry.keeps_quotas)]


def is_rival(other: str, chosen: str) -> bool:
    """Say whether a verdict sets another method against the chosen one. Forms of one method are no rivals."""
    originals = {key: entry.variant_of or key for key, entry in vf.METHODS.items()}
    return other != YARDSTICK and originals.get(other, other) != originals.get(chosen, chosen)


def in_a_sentence(method: str) -> str:
    """Name a method so that it cannot be read as a phrase."""
    return f"the {vf.METHODS[method].name} method"
