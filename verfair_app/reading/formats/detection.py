"""Telling a file's format from its first bytes."""

import re

import numpy as np

from ...base.errors import InputError
from .. import limits, remedies
from ..context import Context
from ..corrections import SEPARATORS
from ..files.archives import File, is_workbook
from ..files.decoding import to_utf8
from ..findings import quoted
from ..tables.grid import Block, Blocks, Grid, TypedBlock
from ..tables.table import NoRows, Table
from . import arrays, columnar, delimited, json_text, separators, workbooks

_EXPORT = "Load it where it was made, and save the table as CSV or Parquet"
_UNREADABLE = [
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if opened. Save the table as CSV or Parquet"),
    (rb"%PDF-", "a PDF. Export the table itself as CSV or .xlsx"),
    (
        rb"SQLite format|(?s:.{8})DUCK|PGDMP|(?i:(?:\s|--.*\n|/\*.*\n|(?:set|begin|pragma|use|drop)\b.*;)*+"
        rb"(?:insert into \S+ ?(?:\(|values)|create table .+\())|(?i:(?:--.*\n)*-- \w+ (?:database |sql )?dump)",
        "a database or its SQL dump. Export the table as CSV",
    ),
    (
        rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|(?s:.{257})ustar[\0 ]",
        "packed in a way that cannot be read. Unpack it, or use .zip or .gz",
    ),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", "a web page or XML. Save the table as CSV or .xlsx"),
    (rb"\x89HDF", f"in HDF5 format. {_EXPORT}"),
    (rb"Obj\x01", f"in Avro format. {_EXPORT}"),
    (rb"ORC[\0-\x1f]", f"in ORC format. {_EXPORT}"),
    (rb"MATLAB \d", f"in MATLAB's format. {_EXPORT}"),
    (rb"RD[XA]\d\n|X\n\0\0\0", f"in R's own format. {_EXPORT}"),
    (rb"<stata_dta>|\$FL[23]@", f"in Stata's or SPSS's format. {_EXPORT}"),
    (rb"FEA1", "in the first version of Feather. Save it with a current pyarrow, or as Parquet"),
    (rb"PARE[\0-\xff]*\0", "encrypted Parquet. Save it without encryption"),
]
_AS_ROWS = "Save a row for each {}, with the columns user, item and {}"
_OTHER_TEXT = [
    (
        rb"(#.*\n)*-?[0-9.]+[ \t]+qid:\S+\s",
        f"in the LETOR or SVMrank format. {_AS_ROWS.format('query and document', 'score')}",
    ),
    (
        rb"(.*\n)?[^\t\n]*\t[^\t\n]+\t[0-9/-]+ [0-9:]+( [AP]M)?\t[^\t\n]*\t(\w+-[01]( \w+-[01])+|N[0-9]+( N[0-9]+)+)\n",
        f"a log of impressions in MIND's format. {_AS_ROWS.format('user and article', 'clicked')}",
    ),
    (
        rb"((\+?1|-1|0)( [0-9]+(:[0-9]+)?:[0-9.eE+-]+)+ ?\n){6}",
        f"a list of labels and features, in the format of LIBSVM or libFM. {_AS_ROWS.format('pair', 'score')}",
    ),
    (
        rb"(-?[0-9.]+ ([^|\n]* )?\|\w* [^|\n]+ \|\w+ .*\n){2}",
        f"in Vowpal Wabbit's format. {_AS_ROWS.format('pair', 'score')}",
    ),
    (rb"(?i)(%.*\n|\n)*+@relation\s", f"in Weka's ARFF format. {_EXPORT}"),
]


def read_content(file: File, context: Context) -> Table | Grid | np.ndarray:
    """Parse a file: to a table if its format names the columns, an array if it is a bare matrix, or else rows."""
    data, corrections, findings = file.data, context.corrections, context.findings
    bounds, pause = context.bounds, context.pause
    _refuse(_UNREADABLE, data[:1000])
    if is_workbook(data):
        blocks = workbooks.sheet_blocks(data, corrections.sheet, bounds, findings)
        return Grid(_tidy_blocks(blocks, context), place="row")
    if corrections.sheet is not None:
        sheet = quoted(corrections.sheet)
        raise InputError(f"The file is not a workbook, so it has no sheet {sheet}. Name none.", remedies.NOT_A_WORKBOOK)
    if data.startswith(b"PAR1") and b"\0" in data:
        return columnar.read_parquet(data, bounds, pause)
    if data.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        return columnar.read_feather(data, bounds, pause)
    if data.startswith(b"\x93NUMPY"):
        return arrays.read_npy(data, pause)
    if data.startswith(b"PK\3\4"):  # any other zip has been unpacked by now
        return arrays.read_npz(data, findings, pause)
    if data.startswith(b"%%MatrixMarket"):
        return arrays.read_matrix_market(data, findings, pause)

    if re.match(rb"([^\0-\x09\n]*(\x01[^\0-\x09\n]*)+\n){2}", data[:10_000]) and b"\t" not in data:
        data = data.replace(b"\x01", b"\t")  # Hive's and Athena's own separator
    data = to_utf8(data, corrections.encoding, findings)
    if not (corrections.layout or corrections.item_column):
        _refuse(_OTHER_TEXT, data[: 2**16] + b"\n")
    limits.check_rows(delimited.count_lines(data) - 1)
    if corrections.separator is None and json_text.is_json(data):
        limits.check_unpacked_size(len(data), bounds)
        content = json_text.read_json(data, findings, context.progress, pause)
        return content if isinstance(content, Table) else Grid(_tidy_blocks(content, context), "", "row")
    if re.match(rb"""\s*[\[(]\s*([\[(]|("[^"]*"|'[^']*'|-?[0-9.]+) *,)""", data[:300]):
        raise InputError("The file is made of lists in brackets that are not JSON. Save the table as CSV or JSON.")
    separator = separators.find_separator(data, corrections.separator)
    findings.chosen["separator"] = {text: name for name, text in SEPARATORS.items()}.get(separator, separator)
    blocks = delimited.blocks(separators.with_header_separated(data, separator), separator)
    return Grid(_tidy_blocks(blocks, context), separator)


def _refuse(formats: list[tuple[bytes, str]], start: bytes) -> None:
    for signature, what in formats:
        if re.match(signature, start):
            raise InputError(f"The file is {what}.", code="unsupported-format")


def _tidy_blocks(blocks: Blocks, context: Context) -> list[Block | TypedBlock]:
    kept, rows, size, trimmed = [], 0, 0, False
    for block, done in blocks:
        context.progress(done)
        block, had_spaces = block.tidied()
        rows, size, trimmed = rows + len(block), size + block.size, trimmed or had_spaces
        limits.check_rows(rows - 1)
        limits.check_unpacked_size(size, context.bounds)
        kept += [block] if len(block) else []
    if not kept:
        raise NoRows("The file is empty. It needs a row for each consumer and item, or a matrix of values.")
    if trimmed:
        context.findings.chosen["spaces"] = "ignored"
        context.findings.note("Spaces at the start and end of cells were ignored.", code="left-out")
    return kept
