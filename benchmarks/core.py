"""The core against the literal algorithm, at ten times the size, and beside the paper's timings."""

import multiprocessing
import os
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import verfair_core as vf
from verfair_app.analysis.run import method_label
from verfair_app.data.samples.building import load_sample
from verfair_app.data.samples.synthetic import synthetic_relevance
from verfair_core.problem import Floats, Ints

from .rows import Row

K = 10
ALPHAS = [step / 10 for step in range(11)]
# Seconds per 1,000 lists as the paper reports them, on a 2.4 GHz Xeon E5-2640 and its own data of these sizes.
PAPER = {
    "verfair": (0.2, 0.2, 0.1),
    "fairco": (4.7, 3.7, 0.1),
    "fairrec": (1.6, 1.5, 0.3),
    "ilp-pers": (147.2, 98.7, 57.5),
    "ilp-aver": (44.2, 46.4, 46.4),
}


def yardstick(relevance: Floats, alpha: float, eta: float) -> Ints:
    """VerFair written plainly and sensibly: one masked argmax over the items per slot."""
    consumers, items = relevance.shape
    attention = vf.attention(K, eta)
    merit = relevance.mean(axis=0)
    reserved = alpha * consumers * attention.sum()
    left = reserved * merit / merit.sum()
    from_the_end = np.repeat(attention[::-1], consumers).cumsum()
    anchor = consumers * K - (int(np.searchsorted(from_the_end, reserved - 1e-6)) + 1 if alpha else 0)
    order = np.random.default_rng(0).permutation(consumers).tolist()
    unused = np.ones((consumers, items), bool)
    lists = np.empty((consumers, K), int)
    for slot in [*range(anchor, consumers * K), *range(anchor)]:
        rank, consumer = slot // consumers, order[slot % consumers]
        allowed = unused[consumer] & (left >= attention[rank] - 1e-9) if slot >= anchor else unused[consumer]
        pick = np.where(allowed, relevance[consumer], -1).argmax()
        if not allowed[pick]:
            pick = np.where(unused[consumer], relevance[consumer], -1).argmax()
        lists[consumer, rank], unused[consumer, pick] = pick, False
        left[pick] -= attention[rank]
    by_relevance = np.lexsort((lists, -np.take_along_axis(relevance, lists, axis=1)))
    return np.take_along_axis(lists, by_relevance, axis=1)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def measure() -> Iterator[Row]:
    yield from _against_the_yardstick()
    yield from _ten_times_the_consumers()
    yield from _beside_the_paper()


def _against_the_yardstick() -> Iterator[Row]:
    problem = load_sample("synthetic-large").problem
    relevance, ratios, times = problem.relevance, [], []
    for alpha, eta in [(0.3, 1), (0.7, 1), (1, 1), (0.7, 0), (0.7, 2)]:
        ours = partial(vf.rank, problem, tradeoff=alpha, eta=eta)
        plain = partial(yardstick, relevance, alpha, eta)
        if not np.array_equal(ours(), plain()):
            raise AssertionError(f"The lists differ from the yardstick's at alpha {alpha}, eta {eta}.")
        times.append(seconds(ours, 5))
        ratios.append(seconds(plain) / times[-1])
    yield Row(
        "VerFair at 15,400 x 1,000, five settings of alpha and eta",
        f"{min(ratios):.1f}x to {max(ratios):.1f}x the yardstick's speed ({statistics.median(times):.3f} s)",
        "at least 8x",
        min(ratios) >= 8,
    )
    plain_sweep = seconds(lambda: [yardstick(relevance, alpha, 1) for alpha in ALPHAS], 1)
    sweep = seconds(lambda: vf.sweep(vf.Problem(relevance), "verfair", ALPHAS))
    ratio = plain_sweep / sweep
    yield Row("11-point sweep from a new Problem", f"{ratio:.1f}x ({sweep:.2f} s)", "at least 5x", ratio >= 5)


def _first_result(consumers: int) -> tuple[float, float, float]:
    """Seconds from a matrix to a report, by the clock and in user code, and peak memory over the matrix's size."""
    relevance = synthetic_relevance(consumers, 1_000, 1)

    def work() -> None:
        problem = vf.Problem(relevance)
        vf.evaluate(problem, vf.rank(problem))

    # The best of five: a virtual machine can take longer to hand over new memory than the work takes.
    before = os.times().user
    taken = min(seconds(work, 1) for _ in range(5))
    in_user_code = (os.times().user - before) / 5
    tracemalloc.start()
    work()
    return taken, in_user_code, 1 + tracemalloc.get_traced_memory()[1] / relevance.nbytes


def _ten_times_the_consumers() -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        (small, small_user, _), (large, large_user, memory) = pool.map(_first_result, [15_400, 154_000])
    ratio = large / small
    what = "154,000 x 1,000, matrix to report"
    yield Row(what, f"{ratio:.1f}x the time of 15,400 ({large:.1f} s)", "at most 12x", ratio <= 12)
    yield Row("the same, without the system's time", f"{large_user / small_user:.1f}x")
    yield Row("its peak memory, the caller's matrix included", f"{memory:.2f}x the matrix", "at most 3x", memory <= 3)


def _beside_the_paper() -> Iterator[Row]:
    problems = [
        load_sample("synthetic-large").problem,
        vf.Problem(synthetic_relevance(11_172, 855, 1), copy=False),
        load_sample("synthetic-groups").problem,
    ]
    for problem in problems:
        problem.prepare()
    sizes = "15,400 x 1,000 / 11,172 x 855 / 10,000 x 100 in groups"
    yield Row("Seconds per 1,000 lists", sizes, "the paper's, on other hardware")
    for method, entry in vf.METHODS.items():
        runs = (
            partial(vf.rank, each, method, level="item" if each.group_labels is None else "group") for each in problems
        )
        ours = [
            1000 * seconds(run, 1 if entry.slow else 3) / each.n_consumers
            for run, each in zip(runs, problems, strict=True)
        ]
        paper = " / ".join(map(str, PAPER.get(method, ())))
        yield Row(method_label(method), " / ".join(f"{value:.4f}" for value in ours), paper)
