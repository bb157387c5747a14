"""Print the tables that test the paper's claims: `python -m benchmarks.claims [fairest] [equal] [cutoffs] [ilp]`.

With `--data FOLDER` they are for Yahoo! R3 and Coat in place of the samples. That takes over ten minutes.
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import verfair_core as vf
from tests.support.comparisons import ALPHA, CASES, ETAS, fairest_run, ndcg_at_fairness, skewed
from tests.support.random_ratings import COAT, FOLDER_HELP, YAHOO, Ratings, read_folder
from verfair_app.data.samples.building import load_sample
from verfair_app.loading import InputError
from verfair_app.reading.corrections import SvdSettings
from verfair_app.reading.pairs import Pairs
from verfair_app.relevance.ratings import predict_ratings

TABLES = ("fairest", "equal", "cutoffs", "ilp")


class Case(NamedTuple):
    """A data set to compare the methods on, and who holds its quotas."""

    name: str
    problem: vf.Problem
    level: str = "item"


def public_cases(folder: Path) -> list[Case]:
    """Prepare Yahoo! R3 and Coat. The paper fits on 1% of Yahoo! R3, which leaves most consumers without a rating."""
    data = read_folder(folder)
    return [
        Case(YAHOO, predicted(data[YAHOO])),
        Case(f"{YAHOO}, fitted on 1%", predicted(data[YAHOO], 0.01)),
        Case(COAT, predicted(data[COAT])),
    ]


def predicted(ratings: Ratings, share: float = 1.0) -> vf.Problem:
    """Predict every pair's rating with the paper's SVD, fitted on a random `share` of the self-selected ratings."""
    used = ratings.selected.sample(frac=share, random_state=0).sort_index()
    pairs = Pairs(used.consumer.to_numpy(), used.item.to_numpy(), used.rating.to_numpy(float), ratings.shape)
    return vf.Problem(predict_ratings(pairs, SvdSettings())[0])


def print_fairest(cases: Iterable[Case]) -> None:
    methods = [
        "verfair",
        "pr-k",
        "fairco",
        "ilp-pers",
        "ilp-aver",
        "lp",
        "boost",
        "p-mmf",
        "elasticrank",
        "fairrec",
        "random-k",
        "top-k",
    ]
    _print_head("Fairness at the highest tradeoff", ["data set", "eta", *_labels(methods)])
    for name, problem, level in cases:
        for eta in ETAS:
            _print_row([name, eta, *(f"{fairest_run(problem, method, eta, level).fairness:.3f}" for method in methods)])


def print_equal(cases: Iterable[Case]) -> None:
    rivals = ["fairco", "fairrec", "ilp-pers", "ilp-aver", "lp", "boost", "p-mmf", "elasticrank"]
    title = f"NDCG@3 / NDCG@5 / NDCG@10 at the fairness of VerFair with alpha {ALPHA}"
    _print_head(title, ["data set", "eta", "fairness", *_labels(["verfair", *rivals])])
    for name, problem, level in cases:
        for eta in ETAS:
            verfair = vf.sweep(problem, "verfair", [ALPHA], eta=eta, level=level)[0]
            pairs = [ndcg_at_fairness(problem, method, verfair.fairness, eta, level, (3, 5, 10)) for method in rivals]
            _print_row(
                [
                    name,
                    eta,
                    f"{verfair.fairness:.3f}",
                    *map(_pair, [[verfair.ndcg(3), verfair.ndcg(5), verfair.ndcg()], *pairs]),
                ]
            )


def print_by_cutoff(case: Case) -> None:
    problem, cutoffs = case.problem, range(1, 11)
    fairness = vf.sweep(problem, "verfair", [ALPHA])[0].fairness
    _print_head(f"NDCG at each cutoff on {case.name}, at fairness {fairness:.3f}", ["method", *map(str, cutoffs)])
    for method in ("verfair", "priced", "boost", "fairco", "p-mmf", "elasticrank"):
        _print_row(
            [
                *_labels([method]),
                *(f"{value:.3f}" for value in ndcg_at_fairness(problem, method, fairness, 1, "item", cutoffs) or ()),
            ]
        )


def print_ilp(case: Case) -> None:
    problem = vf.Problem(case.problem.relevance[:100, :50])
    columns = ["tradeoff", "fast", "exact", "fast NDCG@10 at the exact fairness", "seconds, fast / exact"]
    _print_head(f"ILP-Pers: fairness / NDCG@10 on the first 100 consumers and 50 items of {case.name}", columns)
    vf.rank(problem, "ilp-pers")  # so that no timing includes loading SciPy
    for tradeoff in (0, 0.02, 0.05, 1):
        fast, exact = (vf.sweep(problem, "ilp-pers", [tradeoff], exact=exact)[0] for exact in (False, True))
        matched = ndcg_at_fairness(problem, "ilp-pers", exact.fairness, 1, "item")
        points = [_pair([run.fairness, run.ndcg()]) for run in (fast, exact)]
        _print_row([tradeoff, *points, _pair(matched and matched[1:]), f"{fast.seconds:.2f} / {exact.seconds:.2f}"])


def _labels(methods: Iterable[str]) -> list[str]:
    return [vf.METHODS[method].label for method in methods]


def _pair(values: Sequence[float] | None) -> str:
    return " / ".join(f"{value:.3f}" for value in values) if values else "cannot reach"


def _print_head(title: str, columns: Sequence[str]) -> None:
    print(f"\n{title}\n")
    _print_row(columns)
    print("|---" * len(columns) + "|")


def _print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_tables(names: Iterable[str], folder: Path | None) -> None:
    """Print the named tables for the folder's data sets, or else the samples. "cutoffs" and "ilp" take the first."""
    if folder:
        cases, extra = public_cases(folder), []
    else:
        cases = [Case(key, load_sample(key).problem, level) for key, level in CASES]
        extra = [Case("movielens, skewed", skewed(load_sample("movielens").problem))]
    tables = {
        "fairest": lambda: print_fairest([*cases, *extra]),
        "equal": lambda: print_equal(cases),
        "cutoffs": lambda: print_by_cutoff(cases[0]),
        "ilp": lambda: print_ilp(cases[0]),
    }
    for name in names:
        tables[name]()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(TABLES)} (default: all)")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help=FOLDER_HELP)
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"There is no table called {min(unknown)!r}. The tables are {', '.join(TABLES)}.")
    try:
        print_tables(arguments.tables or TABLES, arguments.data)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
