import csv
import io
from pathlib import Path

import pandas as pd
import pytest

from verfair_app.output import exports

FORMULAS = ["=1+1", "+A1", "-2+3", "@home", "\t=1", " =1", "\r=1"]
PLAIN = ["-5", "007", "a=b", "Müsli", 'say "hi",\nagain']


def rows(data, encoding="utf-8"):
    return list(csv.reader(io.StringIO(data.decode(encoding), newline="")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_only_a_spreadsheet_gets_formulas_defused(dtype):
    table = pd.DataFrame({"=name": pd.Series(FORMULAS + PLAIN, dtype=dtype), "change": -1.5})
    safe = exports.to_csv(table, spreadsheet=True)
    assert safe.startswith(b"\xef\xbb\xbf")
    assert rows(safe, "utf-8-sig") == [
        ["'=name", "change"],
        *([f"'{cell}", "-1.5"] for cell in FORMULAS),
        *([cell, "-1.5"] for cell in PLAIN),
    ]
    assert [row[0] for row in rows(exports.to_csv(table, spreadsheet=False))] == ["=name", *FORMULAS, *PLAIN]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    target, write = tmp_path / "lists.csv", Path.write_bytes
    exports.write_atomically(target, b"old")

    def write_half(path, data):
        write(path, data[:2])
        raise OSError("disk full")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="disk full"):
        exports.write_atomically(target, b"newer")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"old"
