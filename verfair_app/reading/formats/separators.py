"""What separates the cells of delimited text."""

import re
from collections import Counter
from itertools import islice

from ...base.errors import InputError
from .. import vocabulary
from ..corrections import SEPARATORS
from ..tables.cells import MOMENT, NUMBER
from .delimited import split_rows


def find_separator(data: bytes, given: str | None) -> str:
    if given is not None:
        separator = SEPARATORS.get(given, given.replace("\\t", "\t"))
        if not separator or not separator.replace("\t", " ").isprintable() or '"' in separator:
            raise InputError(f"The separator must be one of {', '.join(SEPARATORS)}, or other text without quotes.")
        return separator
    if declared := re.match(rb'"?sep=([\t -!#-~])"?\n', data):  # Excel's way to say
        return declared[1].decode()
    start = data[: 2**17].decode(errors="ignore")
    start = start.rpartition("\n")[0] or start if len(data) > 2**17 else start
    if _mixes_tabs_and_spaces(start):
        return " "
    evenness = {}
    for separator in SEPARATORS.values():
        rows = _first_rows(start, separator)
        is_used = len(rows) < 2 or sum(len(row) > 1 for row in rows) > 1
        names_ids = any(len(row) < 100 and vocabulary.names_consumer_and_item(row) for row in rows[:20])
        if separator == " ":  # which a title's words would pass too
            names_ids = bool(rows) and vocabulary.names_consumer_and_item(rows[0][:100])
            is_used = sum(len(row) == len(rows[0]) for row in rows) > len(rows) / 2
        if is_used and names_ids:
            return separator
        widths = Counter(len(row) for row in rows if len(row) > 1)
        evenness[separator] = max(widths.values(), default=0) / max(len(rows), 1)
    # Commas and spaces also turn up inside cells, so the rarer separators get the benefit of the doubt.
    best = max(share for separator, share in evenness.items() if separator != " ")
    if best < 0.5 and evenness[" "] > best:
        return " "
    return next(separator for separator, share in evenness.items() if share >= 0.85 * best) if best else ","


def with_header_separated(data: bytes, separator: str) -> bytes:
    """Give the header the separator of the rows below. NumPy's savetxt writes it as it was typed."""
    header = re.match(rb"(?:# )?([\w:]+(?:[,;] ?[\w:]+)+)[,;]?(?=\n)", data[:1000])
    if not header or separator.encode() in header[1].replace(b" ", b""):
        return data
    names = re.split(r"[,;] ?", header[1].decode())
    return separator.join(names).encode() + data[header.end() :] if vocabulary.names_consumer_and_item(names) else data


def _first_rows(text: str, separator: str) -> list[list[str]]:
    return [row for _, row in islice(split_rows(text, separator, 1, strict=False), 100) if any(map(str.strip, row))]


def _mixes_tabs_and_spaces(text: str) -> bool:
    """Whether any white space gives even rows, where tabs give uneven ones or several numbers in a cell."""
    if "\t" not in text or " " not in text:
        return False
    by_tab, by_any = _first_rows(text, "\t"), _first_rows(text, " ")
    if len(by_tab) < 3 or len({len(row) for row in by_any}) > 1 or len(by_any[0]) < 2:
        return False
    spaced = [cell.split() for row in by_tab[1:] for cell in row if " " in cell.strip()]
    if not spaced or any(MOMENT.fullmatch(" ".join(words)) for words in spaced):
        return False
    if len({len(row) for row in by_tab}) > 1:
        return True
    if vocabulary.names_consumer_and_item(by_tab[0]):
        return False
    is_list_each = len({row[0] for row in by_tab}) == len(by_tab) and " " not in by_tab[1][0]
    words = [word for each in spaced for word in each]
    are_ids = all(NUMBER.fullmatch(word) or re.fullmatch(r"[\w-]*[0-9][\w-]*", word) for word in words)
    return are_ids and not is_list_each
