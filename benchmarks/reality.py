"""`python -m benchmarks.reality` prints the predicted and the replayed cost for each sample and model.

With `--data FOLDER` it takes Yahoo! R3 and Coat instead, and adds what their ratings of random items say.
"""

import argparse
from pathlib import Path

import numpy as np

from tests.support.random_ratings import FOLDER_HELP, Ratings, attention_on, read_folder
from verfair_app import rank
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.base.text import change
from verfair_app.loading import Dataset, InputError, load
from verfair_app.relevance.modelling import models_for
from verfair_core.arrays import Floats, Ints

ALPHAS = (0.3, 0.7, 1.0)
FITS = 10
_TOO_FEW = "too few likes to tell"


def print_samples() -> None:
    print("| sample | model | Top-k slots that are hits | predicted change | the replay (95% interval) |")
    print("|---|---|---|---|---|")
    for key in ("movielens", "insteval", "groceries"):
        for model in models_for(load(f"sample:{key}").kind):
            dataset = load(f"sample:{key}", model=model)
            precision, costs = reality.precision_task(dataset, model, 10).run_now(), predicted_and_replayed(dataset)
            print(f"| `{key}` | `{model}` | {precision.share:.1%} | {' | '.join(costs)} |", flush=True)


def print_random(data: dict[str, Ratings]) -> None:
    """Print the predicted cost, the replayed cost and the cost in random ratings, for each data set and alpha."""
    print(
        "| data | alpha | the model predicts | the replay (95% interval) | likes among random ratings (95% interval) |"
    )
    print("|---|---|---|---|---|")
    notes = []
    for name, ratings in data.items():
        top_k, by_alpha = mean_likes(ratings)
        hits, dataset = round(top_k.sum()), load(ratings.file, model="paper", seen="drop")
        for alpha, likes in by_alpha.items():
            middle, margin = reality.compare(attention_on(likes), attention_on(top_k))
            random = _cell(middle, middle - margin, middle + margin) if hits >= reality.FEWEST_HITS else _TOO_FEW
            print("|", " | ".join([name, str(alpha), *predicted_and_replayed(dataset, alpha), random]), "|", flush=True)
        notes.append(f"{name}: Top-k's lists hold {hits:,} likes among the random ratings, as a mean of {FITS} fits.")
    print("", *notes, sep="\n")


def predicted_and_replayed(dataset: Dataset, alpha: float | None = None) -> tuple[str, str]:
    """Give the changes in relevance and in replayed hits that `rank` reports, as cells of the table."""
    cost = rank(dataset, alpha=alpha).summary["cost"]
    replay = _TOO_FEW if cost["held_out"] is None else _cell(cost["held_out"], *cost["held_out_interval"])
    return change(1 + cost["relevance"], 1), replay


def mean_likes(ratings: Ratings) -> tuple[Floats, dict[float, Floats]]:
    """Give how often each slot holds a like among the random ratings, for Top-k and for VerFair at each alpha.

    Few of the pairs that one fit lists were rated at random, so this takes the mean of several. Like the replay's fit,
    each has a random four fifths of the self-selected ratings.
    """

    def likes(dataset: Dataset, lists: Ints) -> Floats:
        return ratings.likes_in(dataset.consumers.astype(int), dataset.items.astype(int)[lists])

    top_k, by_alpha = [], {alpha: list[Floats]() for alpha in ALPHAS}
    for seed in range(FITS):
        dataset = load(ratings.selected.sample(frac=0.8, random_state=seed), model="paper", seen="drop")
        top_k.append(likes(dataset, View(dataset, Settings()).top_k().lists))
        for alpha, found in by_alpha.items():
            found.append(likes(dataset, View(dataset, Settings(alpha=alpha)).run().lists))
    return np.mean(top_k, axis=0), {alpha: np.mean(found, axis=0) for alpha, found in by_alpha.items()}


def _cell(middle: float, low: float, high: float) -> str:
    """Write a change and its interval, and say so if even its sign is in doubt."""
    doubt = ", cannot tell from no change" if low <= 0 <= high else ""
    return f"{change(1 + middle, 1)} ({change(1 + low, 1)} to {change(1 + high, 1)}){doubt}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="FOLDER", help=FOLDER_HELP)
    folder = parser.parse_args().data
    try:
        if folder:
            print_random(read_folder(folder))
        else:
            print_samples()
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
