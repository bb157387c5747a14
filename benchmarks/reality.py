"""`python -m benchmarks.reality` prints the reality check for each sample and model.

With `--data FOLDER` it takes Yahoo! R3 and Coat instead, and adds what their ratings of random items say.
"""

import argparse
import io
import json
from contextlib import redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.support.random_ratings import FOLDER_HELP, Ratings, attention_on, read_folder
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.base.text import change
from verfair_app.command.main import main as verfair
from verfair_app.loading import Dataset, InputError, load
from verfair_app.relevance.modelling import models_for
from verfair_core.arrays import Floats, Ints

ALPHAS = (0.3, 0.7, 1.0)
FITS = 10


def print_samples() -> None:
    print("| sample | model | Top-k slots that are hits | predicted change | change in held-out hits (95% interval) |")
    print("|---|---|---|---|---|")
    for key in ("movielens", "insteval", "groceries"):
        for model in models_for(load(f"sample:{key}").kind):
            view = View(load(f"sample:{key}", model=model), Settings())
            precision, check = (
                reality.precision_task(view.dataset, model, 10).run_now(),
                reality.now_task(view).run_now().checks[0],
            )
            costs = f"{change(view.run().point.ndcg(), 1)} | {change(check.kept, 1)} ({check.interval})"
            print(f"| `{key}` | `{model}` | {precision.share:.1%} | {costs} |", flush=True)


def print_random(data: dict[str, Ratings]) -> None:
    """Print the predicted cost, the replayed cost and the cost in random ratings, for each data set and alpha."""
    print(
        "| data | alpha | the model predicts | the replay (95% interval) | likes among random ratings (95% interval) |"
    )
    print("|---|---|---|---|---|")
    notes = []
    for name, ratings in data.items():
        top_k, by_alpha = mean_likes(ratings)
        hits = round(top_k.sum())
        for alpha, likes in by_alpha.items():
            check = reality.compare(attention_on(likes), attention_on(top_k), hits)
            cells = [name, str(alpha), *predicted_and_replayed(ratings.file, alpha)]
            print("|", " | ".join([*cells, _cell(check.kept, check.low, check.high)]), "|", flush=True)
        notes.append(f"{name}: Top-k's lists hold {hits:,} likes among the random ratings, as a mean of {FITS} fits.")
    print("", *notes, sep="\n")


def predicted_and_replayed(file: Path, alpha: float) -> tuple[str, str]:
    """Give the changes in relevance and in held-out likes that `verfair rank` reports, as cells of the table."""
    with TemporaryDirectory() as folder, redirect_stderr(io.StringIO()) as messages:
        lists, summary = Path(folder, "lists.csv"), Path(folder, "summary.json")
        flags = ["--model", "paper", "--seen", "drop", "--alpha", str(alpha)]
        if verfair(["rank", str(file), *flags, "--out", str(lists), "--summary", str(summary)]):
            raise SystemExit(messages.getvalue())
        cost = json.loads(summary.read_text(encoding="utf-8"))["cost"]
    replay = [np.nan] * 3 if cost["held_out"] is None else [cost["held_out"], *cost["held_out_interval"]]
    return change(1 + cost["relevance"], 1), _cell(*(1 + each for each in replay))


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


def _cell(kept: float, low: float, high: float) -> str:
    """Write a share of Top-k's figure and its interval as changes, and say so if even their sign is in doubt."""
    if np.isnan(kept):
        return "too few likes to tell"
    doubt = ", cannot tell from no change" if low <= 1 <= high else ""
    return f"{change(kept, 1)} ({change(low, 1)} to {change(high, 1)}){doubt}"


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
