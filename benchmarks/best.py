"""The speed of the ceiling and of Priced. `python -m benchmarks.best [SAMPLE ...]` prints how close methods come."""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

import verfair_core as vf
from tests.support.comparisons import distances, largest_lead_over_priced
from verfair_app.data.samples import SAMPLES
from verfair_app.data.samples.building import load_sample

from .rows import Row

SECONDS_ALLOWED = {"movielens": 5, "synthetic-large": 60}
PRICED_TRADEOFFS = [0, 0.01, 0.03, *(step / 20 for step in range(1, 20)), 0.98, 1]


def measure() -> Iterator[Row]:
    for key, allowed in SECONDS_ALLOWED.items():
        problem = load_sample(key).problem
        problem.prepare()
        size = f"{problem.n_consumers:,} x {problem.n_items:,}"
        jobs: dict[str, Callable[..., object]] = {
            "The ceiling": partial(vf.ceiling, problem),
            "The Priced curve (11 points)": partial(vf.sweep, problem, "priced"),
        }
        for name, job in jobs.items():
            steps = _seconds_between_reports(job)
            yield Row(f"{name}, {size}", f"{sum(steps):.1f} s", f"at most {allowed} s", sum(steps) <= allowed)
            yield Row(f"{name}, {size}: longest step without progress", f"{1000 * max(steps):.0f} ms")


def _seconds_between_reports(job: Callable[..., object]) -> list[float]:
    times = [time.perf_counter()]
    job(progress=lambda done: times.append(time.perf_counter()))
    return np.diff([*times, time.perf_counter()]).tolist()


def _distances(problem: vf.Problem, level: str) -> dict[str, str]:
    ceiling = vf.ceiling(problem, level=level)
    curves = {
        method: vf.sweep(problem, method, PRICED_TRADEOFFS if method == "priced" else None, level=level)
        for method in vf.METHODS
    }
    cells = {vf.METHODS[method].label: f"{max(distances(ceiling, curve)):.4f}" for method, curve in curves.items()}
    return cells | {
        "Largest lead of any method over Priced": f"{largest_lead_over_priced(ceiling, curves):.4f}",
        "Fairness of Priced at tradeoff 1": f"{curves['priced'][-1].fairness:.5f}",
        "Fairness of PR-k": f"{curves['pr-k'][0].fairness:.5f}",
    }


def _top_ranks(problem: vf.Problem) -> dict[str, str]:
    verfair = vf.Point.of(vf.evaluate(problem, vf.rank(problem, "verfair", tradeoff=0.7)), 0.7)
    points = verfair, vf.match_fairness(problem, "priced", verfair.fairness)
    cells = {"Fairness": " / ".join(f"{point.fairness:.3f}" for point in points)}
    return cells | {f"NDCG@{top}": " / ".join(f"{point.ndcg(top):.3f}" for point in points) for top in (1, 3, 10)}


def _print_table(corner: str, rows: Iterable[tuple[str, dict[str, str]]]) -> None:
    """Print each named row as it arrives. The first one's keys are the headings."""
    for number, (name, cells) in enumerate(rows):
        if number == 0:
            print(f"\n| {corner} | {' | '.join(cells)} |\n|{'---|' * (len(cells) + 1)}")
        print(f"| {name} | {' | '.join(cells.values())} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.best", description="At k = 10 and eta = 1.")
    parser.add_argument(
        "samples", nargs="*", metavar="SAMPLE", help=f"some of {', '.join(SAMPLES)} (default: the matrices)"
    )
    keys = parser.parse_args().samples or list(SAMPLES)[:4]
    if unknown := set(keys) - set(SAMPLES):
        parser.error(f"no such sample: {', '.join(unknown)}")
    problems = {key: load_sample(key).problem for key in keys}
    rows = (
        (f"{key}, {level}s", _distances(problem, level))
        for key, problem in problems.items()
        for level in (["item"] if problem.group_labels is None else ["item", "group"])
    )
    _print_table("Largest distance from the ceiling", rows)
    _print_table("VerFair at alpha 0.7 / Priced", ((key, _top_ranks(each)) for key, each in problems.items()))


if __name__ == "__main__":
    main()
