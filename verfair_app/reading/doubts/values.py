"""Do the values mean what they were taken to mean?"""

import re

import numpy as np

from .. import vocabulary
from ..corrections import NONE
from ..findings import quoted
from ..pairs import Pairs
from ..shapes.ties import rank_trend
from .evidence import Guess, PairsGuess
from .question import Choice, Question

_VALUES_CHECKED = 2**20


def values_are_ranks(guess: PairsGuess) -> Question | None:
    pairs, value, kind = guess.observed.values, guess.roles.value, guess.observed.kind
    if value is None or guess.corrections.kind or guess.corrections.best or kind == "ranks":
        return None
    if value.mentions((*vocabulary.RATING, *vocabulary.COUNT, "score")) or value.has_fractions:
        return None
    assert isinstance(pairs, Pairs)
    end = len(pairs) if len(pairs) <= _VALUES_CHECKED else pairs.rows.searchsorted(pairs.rows[_VALUES_CHECKED])
    rows, values = pairs.rows[:end], pairs.values[:end]
    if end < 9 or rows[-1] < 1 or values.min() not in (0, 1) or values.max() < values.min() + 2:
        return None
    places = np.arange(end) - rows.searchsorted(rows) + values.min()
    if (values[np.lexsort((values, rows))] != places).any():
        return None
    scores = [each for each in guess.spare if each.has_fractions][:3]
    return Question(
        f"In {quoted(value.label)}, each consumer's values count up from {values.min():g} with no gap or tie, "
        "as ranks do.",
        [
            ("ranks, with the lowest the best", {"kind": "ranks"}),
            *((f"the scores are in {quoted(each.label)}", {"value_column": each.label}) for each in scores),
            ("values, with the highest the best", {"kind": kind}),
        ],
    )


def lowest_is_best(guess: PairsGuess) -> Question | None:
    value = guess.roles.value
    if value is None or guess.corrections.best or guess.observed.kind == "ranks":
        return None
    readings: list[Choice] = [("the lowest is best", {"best": "lowest"}), ("the highest is best", {"best": "highest"})]
    if value.mentions(vocabulary.DISTANCE):
        return Question(f"The name {quoted(value.label)} suggests that a lower value is better.", readings)
    for column in guess.spare:
        falls, rises = rank_trend(guess.roles.consumer, value, column, guess.findings.chosen.get("decimal", "point"))
        if rises >= max(6, 20 * falls):
            doubt = f"By {quoted(column.label)}, the lowest values in {quoted(value.label)} come first."
            return Question(doubt, readings)
    return None


def code_for_missing(guess: Guess) -> Question | None:
    """Ask whether a whole number that is common, and far from the rest, stands for no value."""
    if guess.corrections.missing_value is not None or guess.observed.kind in ("implicit", "ranks"):
        return None
    known = guess.observed.known
    some = known[:: len(known) // _VALUES_CHECKED + 1]
    is_count = guess.observed.kind == "counts"
    for end in (some.max(), some.min()):
        rest = some[some != end]
        if end == 0 or end % 1 or len(some) - len(rest) < max(5, 0.02 * len(some)) or len(np.unique(rest)) < 3:
            continue
        low, high = rest.min(), rest.max()
        gap, is_nines = max(end - high, low - end), re.fullmatch("-?9+", f"{end:.0f}") is not None
        is_far = gap >= high - low if is_nines else gap > 2 * (high - low) and not is_count
        if is_far or (end == -1 and not is_count and (low >= 1 or (low >= 0 and gap >= high - low))):
            return Question(
                f"{1 - len(rest) / len(some):.0%} of the values are {end:g}, far from the rest, which run from "
                f"{low:g} to {high:g}.",
                [
                    (f"{end:g} means no value", {"missing_value": f"{end:.0f}"}),
                    (f"{end:g} is a real value", {"missing_value": NONE}),
                ],
            )
    return None
