"""From a file, or the parts of one, to a table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ..context import Context
from ..files.archives import File
from ..findings import Findings, listed, quoted
from ..tables.grid import Grid
from ..tables.table import NoRows, Pause, Table
from . import arrays
from .detection import read_content
from .parts import joined

FindTable = Callable[[Grid, int | None, Findings, Pause], Table]  # the number is the header's line, if it is known


def read_table_or_array(files: Sequence[File], find_table: FindTable, context: Context) -> Table | np.ndarray:
    """Read a file, or join its parts. `find_table` is for text and sheets, which do not say where a table starts."""
    corrections, findings, progress = context.corrections, context.findings, context.progress

    def read(file: File, header_line: int | None, own: Context) -> Table | np.ndarray:
        content = read_content(file, own)
        return find_table(content, header_line, own.findings, own.pause) if isinstance(content, Grid) else content

    if len(files) == 1:
        return read(files[0], corrections.header_line, context)
    tables: list[tuple[str, Table]] = []
    for at, file in enumerate(files):
        progress(at / len(files))
        own = replace(findings, chosen={}) if tables else findings
        header_line = 0 if tables and not tables[0][1].has_header else corrections.header_line
        try:
            part = read(file, header_line, replace(context, findings=own, progress=lambda done: progress(0)))
        except NoRows:
            continue
        except InputError as error:
            other = " If that file is no part of the data, take it out." if error.code != "too-large" else ""
            raise InputError(f"In {quoted(file.name)}: ", error.message, other) from None
        tables.append((file.name, as_table(part, context.pause)))
    if not tables:
        raise NoRows("Every part is empty. Export the table again.", code="no-rows")
    findings.notes[:] = dict.fromkeys(findings.notes)
    table, findings.is_joined = joined(tables), True
    findings.note(f"Joined {len(files):,} parts: {listed([file.name for file in files], 2)}.", code="joined-parts")
    return table


def as_table(content: Table | np.ndarray, pause: Pause) -> Table:
    return content if isinstance(content, Table) else arrays.table_of(content, pause)
