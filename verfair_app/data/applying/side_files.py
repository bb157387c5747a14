"""The files that go with a data set: a table of shares, today's lists and later outcomes."""

import hashlib
import re
from pathlib import PurePath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.arrays import Ints

from ...base.errors import InputError
from ...base.messages import for_page
from ...base.text import count
from ...reading import limits, vocabulary
from ...reading.corrections import NONE, Corrections
from ...reading.doubts import Question
from ...reading.files.archives import File
from ...reading.findings import Findings, listed, quoted
from ...reading.observed import Observed
from ...reading.pairs import Pairs, pairs_of
from ...reading.reader import read
from ...reading.side_files import read_columns, read_weights
from ..dataset import Dataset
from ..policy import ConsumersFile, ShareTable, SideFile

NAMES = {
    "shares": "The table of shares",
    "current": "Today's lists",
    "outcomes": "The later outcomes",
    "consumers": "The consumers' columns",
}
_FORMS = {
    "shares": "",
    "consumers": " It needs a header, a column of the consumers' ids, and a column such as a segment.",
    "current": " The plainest form has the columns consumer, item and rank.",
    "outcomes": " The plainest form has the columns consumer and item, and only the rows that count as a hit.",
}
_LONGEST_LIST = 100
EMPTY, UNKNOWN = -1, -2  # in today's lists: no item, and one that the data does not have


def read_side_file(
    role: str, file: File, bounds: limits.Limits = limits.COMMAND
) -> ShareTable | SideFile | ConsumersFile:
    digest = hashlib.sha256(file.data).hexdigest()[:16]
    try:
        if role == "consumers":
            return ConsumersFile(file.name, digest, read_columns(file, bounds))
        if role == "shares":
            return ShareTable(tuple(read_weights(file)), file.name)
        observed = (_in_order_shown if role == "current" else _as_outcomes)(file, bounds)
    except InputError as error:
        # The reader's flags would correct the main file, not this one.
        cause = for_page(error.doubt if isinstance(error, Question) else error)
        raise InputError(
            f"{NAMES[role]} ({quoted(PurePath(file.name).name)}) cannot be read. {cause}{_FORMS[role]}"
        ) from None
    return SideFile(file.name, digest, observed)


def _in_order_shown(file: File, bounds: limits.Limits) -> Observed:
    """Read today's lists. They are known to be ranked, which settles some of the reader's questions."""
    findings, corrections = Findings(), Corrections()
    try:
        observed: Observed | None = read(file, None, corrections, bounds, findings).observed
    except Question as question:
        fitting = [each for _, each in question.readings if each.get("kind") == "ranks" or "best" in each]
        if not fitting:
            raise
        observed, corrections = None, Corrections(**fitting[0])
    # A rank says where an item stands, whatever score is beside it. With neither, nothing does.
    columns = findings.offered.get("value_column", []) if findings.chosen.get("layout") == "long" else []
    rank = vocabulary.find(columns, vocabulary.RANK, loosely=True)
    if rank is not None and (observed is None or observed.kind != "ranks"):
        observed, corrections = None, Corrections(value_column=columns[rank], kind="ranks")
    observed = observed or read(file, None, corrections, bounds).observed
    if np.ptp(observed.known) == 0 and observed.known.size > observed.shape[0]:
        raise InputError("It does not say in which order the items are shown. Add a rank or a score.")
    if "repeats" in findings.chosen or (observed.kind == "ranks" and _shares_ranks(observed)):
        raise InputError(
            "It gives a consumer the same item or the same rank twice, as a file of several days would. Keep one list "
            "for each consumer."
        )
    return observed


def _as_outcomes(file: File, bounds: limits.Limits) -> Observed:
    """Read outcomes. Each row is a use, unless a column says how it went. One such as basket_size does not."""
    findings = Findings()
    observed = read(file, None, Corrections(), bounds, findings).observed
    column = findings.chosen.get("value_column", NONE)
    is_unnamed = column == NONE or re.fullmatch(r"column \d+", column)
    if is_unnamed or observed.kind == "implicit" or vocabulary.mentions(column, (*vocabulary.RATING, "score")):
        return observed
    is_amount = vocabulary.mentions(column, vocabulary.VALUE)
    corrections = Corrections(kind="counts") if is_amount else Corrections(value_column=NONE)
    return read(file, None, corrections, bounds).observed


def _pairs(observed: Observed) -> Pairs:
    return observed.values if isinstance(observed.values, Pairs) else pairs_of(observed.values)


def _shares_ranks(observed: Observed) -> bool:
    """Whether more than the odd tie puts two items in one place."""
    pairs = _pairs(observed)
    order = np.lexsort((pairs.values, pairs.rows))
    return bool(((np.diff(pairs.rows[order]) == 0) & (np.diff(pairs.values[order]) == 0)).sum() > len(pairs) / 20)


def todays_lists(dataset: Dataset, file: SideFile) -> tuple[Ints, str]:
    """Give today's lists as a row per consumer, best first, and a sentence on how much matched."""
    pairs, note = _matched(dataset, file, "current")
    order = np.lexsort((pairs.values if file.observed.kind == "ranks" else -pairs.values, pairs.rows))
    rows, columns = pairs.rows[order], pairs.columns[order]
    ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)
    kept = ranks < max(_LONGEST_LIST, 4 * len(rows) // pairs.shape[0])
    lists = np.full((pairs.shape[0], ranks[kept].max() + 1), EMPTY, np.int32)
    lists[rows[kept], ranks[kept]] = columns[kept]
    return lists, note


def later_hits(dataset: Dataset, file: SideFile) -> tuple[Pairs, str]:
    pairs, note = _matched(dataset, file, "outcomes")
    pairs, known = pairs.only(pairs.columns >= 0), file.observed.known
    is_rated = file.observed.kind == "ratings" and len(np.unique(known)) > 2
    hits = pairs.only(pairs.values >= np.median(known) if is_rated else pairs.values > 0)
    hit = f"rated {np.median(known):g} or more" if is_rated else "went on to use"
    return hits.only(np.lexsort((hits.columns, hits.rows))), f"A hit is an item that the consumer {hit}. {note}"


def _matched(dataset: Dataset, file: SideFile, role: str) -> tuple[Pairs, str]:
    """The file's pairs whose consumer the data set has, under its indices and in no order. Items may be `UNKNOWN`."""
    theirs, nouns, name = file.observed, dataset.nouns, quoted(PurePath(file.name).name)
    pairs = _pairs(theirs)
    indices, parts = [], []
    for ids, ours, noun in (
        (theirs.consumers, dataset.consumers, nouns.consumer),
        (theirs.items, dataset.items, nouns.item),
    ):
        known = pa.array(ours, pa.string())
        # Our own CSV files put an apostrophe before an id that a spreadsheet would run.
        as_typed, bare = (
            pc.index_in(each.cast(pa.string()), known) for each in (ids, pc.replace_substring_regex(ids, "^'", ""))
        )
        indices.append(pc.coalesce(as_typed, bare).fill_null(UNKNOWN).to_numpy())
        if (indices[-1] < 0).all():
            raise InputError(
                f"{NAMES[role]} ({name}) share no {noun} with the data: they have {listed(ids[:3].to_pylist())}, and "
                f"the data has {listed(list(ours[:3]))}. Write the ids the same way in both files."
            )
        parts.append(f"{(indices[-1] >= 0).sum():,} of its {count(len(ids), noun)}")
    rows, columns = indices[0][pairs.rows], indices[1][pairs.columns]
    kept = np.flatnonzero((rows >= 0) & (columns >= 0))
    kept = kept[np.unique(rows[kept] * np.int64(len(dataset.items)) + columns[kept], return_index=True)[1]]
    if not len(kept):
        raise InputError(
            f"{NAMES[role]} ({name}) have no row whose {nouns.consumer} and {nouns.item} are both in the data. Check "
            "that the files belong together."
        )
    kept = np.append(kept, np.flatnonzero((rows >= 0) & (columns < 0)))
    matched = Pairs(rows[kept], columns[kept], pairs.values[kept], (len(dataset.consumers), len(dataset.items)))
    return matched, f"In {name}, {parts[0]} and {parts[1]} match the data."
