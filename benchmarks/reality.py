"""`python -m benchmarks.reality` prints the reality check for each sample and model."""

from verfair_app.analysis.settings import Settings
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.base.text import change
from verfair_app.loading import load
from verfair_app.relevance.modelling import models_for


def main() -> None:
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


if __name__ == "__main__":
    main()
