"""Later outcomes, and the column that decides which rows are hits."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verfair_core.problem import Flags, Floats

from ...base.errors import InputError
from ...base.messages import Flag, Message
from .. import vocabulary
from ..context import Context
from ..corrections import NONE
from ..doubts import Question
from ..doubts.question import Choice
from ..files.archives import File
from ..findings import Findings, listed, quoted
from ..observed import Observed
from ..tables.cells import is_missing
from ..tables.table import FEW_BAD_ROWS, Column, labels
from .choices import SideChoices
from .pairs import KnownIds, PairRows, is_context, numbers_in, read_matrix, read_pair_rows

_SUCCESS = (
    *vocabulary.YES_OR_NO,
    *("converted", "conversion", "conversions", "convert", "conv", "hit", "hits", "purchase", "purchases", "buy"),
    *("clicks", "ordered", "orders", "booked", "booking", "bookings", "sold", "quantity", "qty", "units", "success"),
    *("outcome", "result", "response", "responded", "engaged", "accepted", "applied", "redeemed", "subscribed"),
    *("label", "target", "reward", "relevant", "positive", "cart", "opened", "interacted", "gekauft", "anzahl"),
    *("menge", "quantite", "cantidad"),
)
# The events that plainly show interest.
_USES = (
    *(*_SUCCESS, *vocabulary.EVENTS),
    *("order", "transaction", "checkout", "share", "comment", "save", "favorite", "wishlist", "review", "download"),
)
_AMOUNT = (*vocabulary.VALUE, *vocabulary.AMOUNT, "total", "viewed")
_NOT_AN_OUTCOME = (
    *(*vocabulary.PREDICTION, *vocabulary.RANK),
    *("slot", "pos", "impressions", "shown", "previous", "first", "repeat", "new", "verified", "helpful", "prior"),
)
_FAILURE = (
    *vocabulary.UNWANTED,
    *("impressions", "shown", "served", "displayed", "ignore", "ignored", "miss", "missed", "lost", "failed", "fail"),
    *("failure", "rejected", "declined", "abandoned", "bounce", "bounced", "void", "voided", "expired", "unpaid"),
    *("no", "non", "none", "nothing", "noclick", "unclicked", "returns", "refunds", "storniert"),
)
_LOOKING = ("view", "views", "viewed", "pageview", "pv", "seen")
_NO = ("false", "f", "no", "n", "0", "nein", "non", "nee", "nej", "nao", "não", "falsch", "faux", "falso", "off")
_YES = ("true", "t", "yes", "y", "1", "x", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero", "vero", "on")
_SORT = (*vocabulary.EVENT, "status", "state", "type", "kind")
_MOST_SORTS = 20
_EVERY_ROW: Choice = ("every row is a hit", {"hit_column": NONE})


def read_outcomes(files: Sequence[File], known: KnownIds, choices: SideChoices, context: Context) -> Observed:
    """Read outcomes, as ratings or else as values that are above 0 for a hit. The findings say what decided that."""
    findings, rows = context.findings, read_pair_rows(files, known, "implicit", context)
    if rows is None:
        if choices.hit_values is not None:
            raise InputError("It is a matrix, so no values can be chosen. Write 1 for a hit.", code="is-a-matrix")
        observed = read_matrix(files, choices.hit_column, context)
        findings.note(f"It is a matrix, and a hit has {_bar_in_words(observed)}.", code="hit-column")
        return observed

    findings.offered["hit_column"] = [*labels(rows.others), NONE]
    wanted = choices.hit_column
    column = _hit_column(rows, choices) if wanted is None else rows.chosen(wanted, "--hit-column")
    findings.chosen["hit_column"] = column.label if column else NONE
    if column is not None:
        observed, how = _by_column(rows, column, choices, findings)
    elif choices.hit_values is not None:
        raise InputError("Say which column has those values.", Flag("--hit-column"), code="no-hit-column")
    else:
        observed, how = rows.observed(np.ones(len(rows.item.rows)), "", "implicit", findings), "Every row is a hit."
    flags = Flag("--hit-column and --hit-values" if "hit_values" in findings.offered else "--hit-column")
    findings.notes.insert(0, Message(how, flags if rows.others else "", rows.unused(column), code="hit-column"))
    return observed


def lowest_liked(observed: Observed) -> float | None:
    """The lowest rating that is a hit, or None if the outcomes are not ratings."""
    is_rated = observed.kind == "ratings" and len(np.unique(observed.known)) > 2
    return float(np.median(observed.known)) if is_rated else None


def are_hits(observed: Observed, values: Floats) -> Flags:
    bar = lowest_liked(observed)
    return values > 0 if bar is None else values >= bar


def _bar_in_words(observed: Observed) -> str:
    bar = lowest_liked(observed)
    return "more than 0" if bar is None else f"{bar:g} or more"


def _by_column(rows: PairRows, column: Column, choices: SideChoices, findings: Findings) -> tuple[Observed, str]:
    """Read the outcomes by one column, with a sentence that says how."""
    cells = _sorts(column)
    if cells:
        findings.offered["hit_values"] = cells
    if choices.hit_values is not None:
        values = _has_one_of(column, choices.hit_values).astype(float)
    else:
        _ask_about_sorts(column)
        values = _values(column)
    if (bad := np.isinf(values)).any():
        place, cell = column.rows.where(int(bad.argmax())).capitalize(), quoted(column.cell(int(bad.argmax())))
        cause = f"{place} has {cell} in {quoted(column.label)}."
        raise InputError(f"{cause} Write a number, or choose another column.", code="not-numbers")

    is_numbers = column.is_numeric and not column.is_time and choices.hit_values is None
    if is_numbers and _is_graded(column) and not np.isnan(values).all():
        kind = "ratings" if column.mentions(vocabulary.RATING) else None
        observed = rows.observed(values, column.name, kind, findings)
    else:
        observed = rows.observed(np.nan_to_num(values), column.label, "counts", findings)
    is_hit = are_hits(observed, values)
    hit_cells = column.uniques.take(np.unique(column.codes[is_hit])).to_pylist() if cells else []
    findings.chosen["hit_values"] = ",".join(hit_cells)
    what = _bar_in_words(observed) if is_numbers else listed(hit_cells).replace("”, “", "” or “") or "a yes or a date"
    share = f"{is_hit.sum():,} of {len(is_hit):,}"
    return observed, f"Hits are the rows with {what} in {quoted(column.label)}: {share}."


def _sorts(column: Column) -> list[str]:
    """A column's values, if it has only a few."""
    is_few = len(set(column.sample)) <= _MOST_SORTS and column.distinct <= _MOST_SORTS and not column.is_time
    return [cell for cell in column.uniques.to_pylist() if not is_missing(cell)] if is_few else []


def _is_failure(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in _NO or vocabulary.mentions(cell, _FAILURE)


def _is_graded(column: Column) -> bool:
    """Whether the numbers may be ratings, of which only the better half are hits."""
    return not column.name or column.mentions((*vocabulary.RATING, "score"))


def _values(column: Column) -> Floats:
    """Read a column so that 0, false, no, empty and negative are not above 0."""
    if column.is_numeric and not column.is_time:
        values = numbers_in(column)
        if not np.isinf(values).any() or not _is_yes_or_no(column):
            return values
    return np.array([not _is_failure(cell) for cell in column.uniques.to_pylist()], float)[column.codes]


def _has_one_of(column: Column, written: str) -> Flags:
    cells = column.uniques.to_pylist()
    looks = np.array([vocabulary.plain_spelling(cell) for cell in cells], object)
    wanted = [written] if written in cells else [each.strip() for each in written.split(",")]
    for value in wanted:
        if vocabulary.plain_spelling(value) not in looks:
            cause = f"No row has {quoted(value)} in {quoted(column.label)}."
            raise InputError(f"{cause} Choose from {listed(cells, 12)}.", Flag("--hit-values"), code="no-such-value")
    return np.isin(looks, [vocabulary.plain_spelling(value) for value in wanted])[column.codes]


def _is_yes_or_no(column: Column) -> bool:
    cells = _sorts(column)
    return bool(cells) and all(vocabulary.plain_spelling(cell) in (*_YES, *_NO, "-1") for cell in cells)


def _ask_about_sorts(column: Column) -> None:
    """Ask which sorts of row are hits, if several may be and some are misses, mere views or unknown words."""
    cells = [] if column.is_numeric or _is_yes_or_no(column) else _sorts(column)
    wanted = [cell for cell in cells if not _is_failure(cell)]
    says_how_it_went = column.mentions(("outcome", "result", "response"))
    has_looks = any(vocabulary.mentions(cell, _LOOKING) for cell in wanted)
    is_use = np.array([vocabulary.mentions(cell, _USES) for cell in (column.uniques.to_pylist() if cells else [])])
    # Beside a plain use, unknown words that far outnumber it are likely misses.
    is_mixed = len(wanted) < len(cells) or (is_use.any() and is_use[column.codes].mean() < 1 / 3)
    if len(wanted) > 1 and (is_mixed or has_looks or (says_how_it_went and not column.is_blank.any())):
        sets = [wanted, *([cell] for cell in wanted[:6])]
        raise Question(
            f"The column {quoted(column.label)} has {listed(cells, 8)}. Not all of those may be hits.",
            [(f"count {listed(each)}", {"hit_column": column.label, "hit_values": ",".join(each)}) for each in sets],
        )


def _strength(rows: PairRows, column: Column) -> int:
    """How surely a column decides a hit: 3 by its name, 2 as an amount, 1 by its cells alone and 0 not at all."""
    if column.mentions(_NOT_AN_OUTCOME) or (column.mentions(_FAILURE) and not vocabulary.is_tally(column.name)):
        return 0
    is_named = column.mentions(_SUCCESS) or _is_plainly_named(column)
    if not column.sample:
        return 1 if is_named else 0
    if column.is_time or vocabulary.words_of(column.name)[-1:] == ("id",):  # as when a join leaves purchased_at empty
        is_of_a_sale = is_named or column.mentions(("order", "transaction"))
        zeros = column.sample.count("0") / len(column.sample)
        return 2 if is_of_a_sale and column.is_blank.mean() + zeros > FEW_BAD_ROWS else 0
    if is_context(column) and not column.mentions(_SORT) and not _is_a_deed(column):
        return 2 if is_named and _has_many_misses(column) else 0
    if not column.is_numeric and not _is_yes_or_no(column):
        cells = _sorts(column)
        has_events = not {*vocabulary.EVENTS, *_LOOKING}.isdisjoint(map(str.lower, cells))
        if is_named or has_events or column.mentions(vocabulary.EVENT):
            return 3 if cells and (any(map(_is_failure, cells)) or not rows.describes_an_id(column)) else 0
        if not cells or rows.describes_an_id(column):
            return 0
        if column.mentions(_SORT) or not column.name:
            return (
                3 if any(_is_failure(cell) or vocabulary.mentions(cell, vocabulary.YES_OR_NO) for cell in cells) else 0
            )
        return 1 if any(cell.lower() in set(_FAILURE) - {*_NO, "none"} for cell in cells) else 0
    if is_named or column.mentions(vocabulary.RATING):
        return 3
    if column.mentions(("score",)) and column.has_fractions:
        return 1  # most likely the model's own
    if column.mentions(_AMOUNT) or vocabulary.is_tally(column.name):
        return 2
    if not rows.shape.table.has_header:
        return 1
    return 1 if _has_many_misses(column) and not rows.describes_an_id(column) else 0


def _is_plainly_named(column: Column) -> bool:
    return re.sub("^(is|has|did|was)", "", vocabulary.squashed(column.name)) in (*_SUCCESS, "order", "paid")


def _is_a_deed(column: Column) -> bool:
    """Whether a name says that something was done, as app_installed does and is_sponsored does not."""
    last = vocabulary.words_of(column.name)[-1:]
    return any(word.endswith("ed") and not is_context(replace(column, name=word)) for word in last)


def _has_many_misses(column: Column) -> bool:
    """Whether a column is of yes and no, or of numbers with more zeros than an hour or a weekday has."""
    return _is_yes_or_no(column) or (column.is_numeric and bool(np.mean(~(_values(column) > 0)) >= 1 / 3))


def _hit_column(rows: PairRows, choices: SideChoices) -> Column | None:
    """Choose the surest column. Among equals, one that rules out no row gives way. If the rest disagree, ask."""
    if choices.hit_values is not None:
        value = vocabulary.plain_spelling(choices.hit_values.split(",")[0].strip())
        found = [each for each in rows.others if value in map(vocabulary.plain_spelling, _sorts(each))]
        if len(found) == 1:
            return found[0]
    strengths = {column: _strength(rows, column) for column in rows.others}
    found = [column for column, strength in strengths.items() if strength == max(1, *strengths.values())]
    if not found or not rows.shape.table.has_header:
        return found[0] if found else None
    verdicts = {column: _values(column) > 0 for column in found}
    telling = [each for each in found if not verdicts[each].all() or (each.is_numeric and _is_graded(each))] or found
    first, *rivals = telling
    words = vocabulary.words_of(first.name)
    if strengths[first] == 1:  # on_sale and gift_wrapped may only say how things stood
        is_doubtful = is_context(first) or (
            words[:1] in (("is",), ("has",), ("on",), ("in",)) and not _is_a_deed(first)
        )
    else:  # and beside a quantity, sold_via_ads only how it was sold
        is_doubtful = len(words) > 2 and any(_is_plainly_named(each) for each in found if each not in telling)
    if (is_doubtful and not verdicts[first].all()) or any(
        _is_graded(each) != _is_graded(first) or (verdicts[each] != verdicts[first]).any() for each in rivals
    ):
        readings = [(f"{quoted(each.label)} decides", {"hit_column": each.label}) for each in telling[:8]]
        doubt = f"{'Each of ' if rivals else ''}{listed(labels(telling))} could decide which rows are hits."
        raise Question(doubt, [*readings, _EVERY_ROW])
    return first
