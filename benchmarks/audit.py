"""The audit of a large synthetic log, against pandas. Each figure comes from a fresh process."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.support.driving import ROOT

from .rows import Row

ROWS, PRODUCTS = 10_000_000, 50_000
# pandas gives the least that an analyst would: exposure by arm and seller, and clicks by consumer.
_TIMED = """
import json, sys, time, numpy, pandas, pyarrow.parquet, resource
from verfair_app import audit
log, items = sys.argv[1:3]
def ours():
    audit(log, items=items, only="tier=small", segment_share=0.15)
def with_pandas():
    rows, sellers = pandas.read_parquet(log), pandas.read_parquet(items).set_index("product")["seller"]
    rows["exposure"] = 1 / numpy.log2(1 + rows["position"])
    by_item = rows.groupby(["variant", "product_id"])["exposure"].sum().reset_index()
    by_item.groupby(["variant", by_item["product_id"].map(sellers)])["exposure"].sum()
    rows.groupby(["variant", "user_id"])["clicked"].sum().groupby("variant").agg(["mean", "var"])
started = time.perf_counter()
globals()[sys.argv[3]]()
seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)]))
"""
_WRITE = """
import sys
from tests.support import logs
rows, products, folder = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
logs.catalogue(products, 2_000).to_parquet(f"{folder}/items.parquet")
for text_ids in (False, True):
    log = logs.shown(rows // 35, products)[:rows]
    assert len(log) == rows
    if text_ids:
        log = log.assign(**{name: name[0] + log[name].astype(str) for name in ("user_id", "request_id")})
    log.to_parquet(f"{folder}/{rows}{'-text' * text_ids}.parquet")
"""


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for rows in (ROWS // 10, ROWS):  # elsewhere, since a process starts with its parent's peak of memory
            _python(_WRITE, rows, PRODUCTS, folder)

        def run(name: str, function: str) -> list[float]:
            paths = (Path(folder, f"{each}.parquet") for each in (name, "items"))
            return json.loads(_python(_TIMED, *paths, function))

        for what, ending in (("", ""), (" with text for ids", "-text")):
            (seconds, peak), theirs = run(f"{ROWS}{ending}", "ours"), run(f"{ROWS}{ending}", "with_pandas")[0]
            measured = f"{seconds / theirs:.1f}x ({seconds:.1f} s against {theirs:.1f} s)"
            yield Row(
                f"Ten million rows of Parquet{what}, against pandas", measured, "at most 3x", seconds <= 3 * theirs
            )
            yield Row("Its peak memory", f"{peak:.2f} GB", "under 2 GB", peak < 2)
            growth = seconds / run(f"{ROWS // 10}{ending}", "ours")[0]
            yield Row("The same against a tenth of the rows", f"{growth:.1f}x", "at most 12x", growth <= 12)


def _python(code: str, *arguments: object) -> str:
    return subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], cwd=ROOT, text=True)
