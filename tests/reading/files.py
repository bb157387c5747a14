"""Reading bytes as an upload would be read, and writing tables in many forms."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from verfair_app.loading import build_dataset
from verfair_app.reading import limits
from verfair_app.reading.corrections import Corrections
from verfair_app.reading.files.archives import File
from verfair_app.reading.observed import pairs_of
from verfair_app.reading.reader import read
from verfair_app.relevance.modelling import Modelling

CASES = Path(__file__).parent / "cases"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def reading(content, items=None, bounds=limits.DASHBOARD, **corrections):
    items_file = None if items is None else File("items", as_bytes(items))
    return read(File("upload", as_bytes(content)), items_file, Corrections(**corrections), bounds)


def dataset(content, items=None, **corrections):
    modelling = {
        name: corrections.pop(name) for name in ("unlisted", "seen", "model", "min_ratings") if name in corrections
    }
    return build_dataset(reading(content, items, **corrections), modelling=Modelling(**modelling))


def values(content, **corrections):
    """What was read, by (consumer, item)."""
    observed = reading(content, **corrections).observed
    pairs = pairs_of(observed.values) if isinstance(observed.values, np.ndarray) else observed.values
    consumers, items = observed.consumers.to_pylist(), observed.items.to_pylist()
    cells = zip(pairs.rows, pairs.columns, pairs.values.tolist(), strict=True)
    return {(consumers[row], items[column]): value for row, column, value in cells}


def said(result):
    return " ".join([getattr(result, "treatment", ""), *result.notes])


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook(sheets, stray=None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    if stray:
        sheet[stray] = 1
    book.save(buffer)
    return buffer.getvalue()


def spreadsheet(rows):
    """The least that makes an .ods file."""

    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = f'<office:spreadsheet><table:table table:name="Sheet1">{body}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:body>{content}</office:body></office:document-content>",
        }
    )


def written(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def feather(frame):
    return written(frame.to_feather)


def parquet(columns, **options):
    return written(lambda buffer: pq.write_table(pa.table(columns), buffer, **options))


def npy(array, **options):
    return written(np.save, array, **options)
