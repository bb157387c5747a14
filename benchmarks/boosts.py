"""Boosts against VerFair. `python -m benchmarks.boosts` prints a table for several samples."""

from collections.abc import Iterator
from functools import partial

import verfair_core as vf
from verfair_app.data.samples.building import load_sample

from .candidates import market
from .core import seconds
from .rows import Row

CASES = [
    ("synthetic-marketplace", "group", 0.9),
    ("synthetic-marketplace", "item", 0.7),
    ("groceries", "group", 0.7),
    ("insteval", "group", 0.9),
    ("movielens", "item", 0.7),
]


def compared(key: str, level: str, alpha: float) -> tuple[vf.Report, vf.Report, float]:
    """The reports of boosts and of VerFair, and the quota that boosts deliver to consumers they were not fitted on."""
    problem = load_sample(key).problem
    ours, theirs = (
        vf.evaluate(problem, vf.rank(problem, method, tradeoff=alpha, level=level), alpha=alpha, level=level)
        for method in ("boost", "verfair")
    )
    return ours, theirs, vf.check_boosts(problem, tradeoff=alpha, level=level)


def measure() -> Iterator[Row]:
    ours, theirs, unseen = compared(*CASES[0])
    loss, top = (1 - ours.ndcg()) / (1 - theirs.ndcg()), abs(ours.ndcg(3) - theirs.ndcg(3))
    what = "Quota delivered on unseen shoppers, `synthetic-marketplace`, per seller, alpha 0.9"
    yield Row(what, f"{unseen:.1%}", "at least 98%", unseen >= 0.98)
    yield Row("Whole-list loss there", f"{loss:.2f}x VerFair's", "at most 0.6x", loss <= 0.6)
    yield Row("Its NDCG@3, from VerFair's", f"{top:.4f}", "at most 0.005", top <= 0.005)
    problem = market(200_000, 50_000)
    for level in ("item", "group"):
        fit = seconds(partial(vf.fit_boosts, problem, tradeoff=0.9, level=level))
        run = seconds(partial(vf.rank, problem, tradeoff=0.9, level=level))
        what = f"A fit at 200,000 x 50, per {level}"
        yield Row(what, f"{fit / run:.1f}x a VerFair run ({fit:.1f} s)", "at most 20x", fit <= 20 * run)


def main() -> None:
    print(
        "| data, level, alpha | NDCG@3, boosts / VerFair | NDCG@10 | quota delivered | by boosts, on unseen consumers |"
    )
    print("|---|---|---|---|---|")
    for case in CASES:
        ours, theirs, unseen = compared(*case)
        pairs = [f"{ours.ndcg(cutoff):.3f} / {theirs.ndcg(cutoff):.3f}" for cutoff in (3, 10)]
        delivered = f"{ours.quota_delivered:.1%} / {theirs.quota_delivered:.1%}"
        print(f"| {', '.join(map(str, case))} | {' | '.join(pairs)} | {delivered} | {unseen:.1%} |", flush=True)


if __name__ == "__main__":
    main()
