"""Print the tables that test the paper's claims: `python -m benchmarks.claims [fairest] [equal] [cutoffs] [ilp]`."""

import argparse
from collections.abc import Iterable, Sequence

import verfair_core as vf
from tests.support.comparisons import ALPHA, CASES, ETAS, fairest_run, ndcg_at_fairness, skewed
from verfair_app.data.samples.building import load_sample


def print_fairest() -> None:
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
    cases = [(key, load_sample(key).problem, level) for key, level in CASES]
    for name, problem, level in [*cases, ("movielens, skewed", skewed(load_sample("movielens").problem), "item")]:
        for eta in ETAS:
            _print_row([name, eta, *(f"{fairest_run(problem, method, eta, level).fairness:.3f}" for method in methods)])


def print_equal() -> None:
    rivals = ["fairco", "fairrec", "ilp-pers", "ilp-aver", "lp", "boost", "p-mmf", "elasticrank"]
    title = f"NDCG@3 / NDCG@5 / NDCG@10 at the fairness of VerFair with alpha {ALPHA}"
    _print_head(title, ["data set", "eta", "fairness", *_labels(["verfair", *rivals])])
    for key, level in CASES:
        problem = load_sample(key).problem
        for eta in ETAS:
            verfair = vf.sweep(problem, "verfair", [ALPHA], eta=eta, level=level)[0]
            pairs = [ndcg_at_fairness(problem, method, verfair.fairness, eta, level, (3, 5, 10)) for method in rivals]
            _print_row(
                [
                    key,
                    eta,
                    f"{verfair.fairness:.3f}",
                    *map(_pair, [[verfair.ndcg(3), verfair.ndcg(5), verfair.ndcg()], *pairs]),
                ]
            )


def print_by_cutoff() -> None:
    problem, cutoffs = load_sample("movielens").problem, range(1, 11)
    fairness = vf.sweep(problem, "verfair", [ALPHA])[0].fairness
    _print_head(f"NDCG at each cutoff on movielens, at fairness {fairness:.3f}", ["method", *map(str, cutoffs)])
    for method in ("verfair", "priced", "boost", "fairco", "p-mmf", "elasticrank"):
        _print_row(
            [
                *_labels([method]),
                *(f"{value:.3f}" for value in ndcg_at_fairness(problem, method, fairness, 1, "item", cutoffs) or ()),
            ]
        )


def print_ilp() -> None:
    problem = vf.Problem(load_sample("movielens").problem.relevance[:100, :50])
    columns = ["tradeoff", "fast", "exact", "fast NDCG@10 at the exact fairness", "seconds, fast / exact"]
    _print_head("ILP-Pers: fairness / NDCG@10 on the first 100 consumers and 50 items of movielens", columns)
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


def main() -> None:
    tables = {"fairest": print_fairest, "equal": print_equal, "cutoffs": print_by_cutoff, "ilp": print_ilp}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(tables)} (default: all)")
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"There is no table called {min(unknown)!r}. The tables are {', '.join(tables)}.")
    for name in names:
        tables[name]()


if __name__ == "__main__":
    main()
