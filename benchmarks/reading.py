"""From a file to the first result, on synthetic files. Each figure comes from a fresh process."""

import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from tests.support.driving import ROOT
from verfair_app.data.samples.synthetic import synthetic_marketplace, synthetic_relevance

from .candidates import by_the_command
from .rows import Row

ITEMS = 3_700
_TIMED = """
import sys, time, numpy, pandas, pyarrow.parquet, verfair_core
from verfair_app.reading import archives, corrections, limits, reader
path = sys.argv[1]
def read():
    return reader.read(archives.open_path(path, limits.COMMAND), None, corrections.Corrections(), limits.COMMAND)
def to_problem():
    pairs = read().observed.values
    verfair_core.Problem.from_pairs(pairs.rows, pairs.columns, pairs.values, shape=pairs.shape)
def with_pandas():
    frame = pandas.read_csv(path) if path.endswith("csv") else pandas.read_excel(path, engine="calamine")
    pandas.factorize(frame["user_id"]), pandas.factorize(frame["item_id"])
started = time.perf_counter()
globals()[sys.argv[2]]()
print(time.perf_counter() - started)
"""


def measure() -> Iterator[Row]:
    yield from measure_ratings()
    yield from measure_against_pandas()


def measure_against_pandas() -> Iterator[Row]:
    """From a file of a model's top 50 to a `Problem`."""
    pairs = synthetic_marketplace(200_000, 50_000, 2_000).scores
    scores = pa.table({"user_id": pairs.rows, "item_id": pairs.columns, "score": pairs.values.round(6)})
    scores = scores.sort_by([("user_id", "ascending"), ("score", "descending")])  # as a model writes them
    with tempfile.TemporaryDirectory() as name:
        csv, parquet, workbook = (Path(name, f"scores.{ending}") for ending in ("csv", "parquet", "xlsx"))
        pyarrow.csv.write_csv(scores, csv)
        pyarrow.parquet.write_table(scores, parquet)
        scores[:200_000].to_pandas().to_excel(workbook, index=False)
        pandas_csv, pandas_workbook = (_seconds(path, "with_pandas") for path in (csv, workbook))
        for what, path, theirs, most in [
            ("Ten million scores in CSV, against pandas", csv, pandas_csv, 4),
            ("The same in Parquet, against pandas on the CSV", parquet, pandas_csv, 3),
            ("200,000 scores in .xlsx, against pandas", workbook, pandas_workbook, 2),
        ]:
            yield _compared(what, _seconds(path, "to_problem"), theirs, most)


def measure_ratings() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        million = _write_ratings(folder / "million.csv", 1_000_000, 6_000)
        seconds, peak = by_the_command(million)
        what = "A million ratings (6,000 x 3,700), file to lists"
        yield Row(f"{what}: time", f"{seconds:.1f} s", "under 20 s", seconds < 20)
        yield Row(f"{what}: peak memory", f"{peak / 1e9:.2f} GB", "under 1.5 GB", peak < 1.5e9)

        short, long = map(_seconds, (million, _write_ratings(folder / "ten-million.csv", 10_000_000, 60_000)))
        yield _compared("Reading ten million rows against one million", long, short, 12)

        seconds, peak = by_the_command(_write_dense(folder / "dense.zip"))
        yield Row("A zipped dense CSV (11,172 x 855), file to lists", f"{seconds:.1f} s, {peak / 1e9:.2f} GB")


def _compared(what: str, seconds: float, reference: float, most: int) -> Row:
    measured = f"{seconds:.2f} s / {reference:.2f} s = {seconds / reference:.1f} times"
    return Row(what, measured, f"at most {most} times", seconds <= most * reference)


def _write_ratings(path: Path, count: int, consumers: int) -> Path:
    """Distinct pairs in random order, which is the slowest order to read."""
    random = np.random.default_rng(0)
    cells = random.permutation(np.unique(random.integers(consumers * ITEMS, size=int(1.1 * count))))[:count]
    users, items = np.divmod(cells, ITEMS)
    stars = (
        3.5
        + random.normal(0, 0.4, consumers)[users]
        + random.normal(0, 0.5, ITEMS)[items]
        + random.normal(0, 0.8, count)
    )
    columns = {"userId": users, "movieId": items, "rating": np.clip(np.rint(stars), 1, 5)}
    pyarrow.csv.write_csv(pa.table(columns | {"timestamp": random.integers(10**9, 17 * 10**8, count)}), path)
    return path


def _write_dense(path: Path) -> Path:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("scores.csv", "w") as file,
    ):
        np.savetxt(file, synthetic_relevance(11_172, 855, seed=0), delimiter=",")
    return path


def _seconds(path: Path, step: str = "read") -> float:
    """Of a function in `_TIMED`, without imports: the best of three processes that each run it once."""
    command = [sys.executable, "-c", _TIMED, str(path), step]
    return min(float(subprocess.check_output(command, cwd=ROOT)) for _ in range(3))
