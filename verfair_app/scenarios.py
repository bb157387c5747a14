"""Named settings that a visitor pins in order to compare them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from .results import View
from .settings import Settings

MAX_SCENARIOS = 8
MAX_NAME = 40


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings

    def view_like(self, view: View) -> View:
        """The scenario on the same data and with the same cutoff as `view`."""
        return View(view.dataset, replace(self.settings, cutoff=view.settings.cutoff).fitted_to(view.dataset)[0])

    def shares_axes_with(self, view: View) -> bool:
        """Whether its fairness and NDCG mean the same as those of `view`."""
        mine, theirs = self.view_like(view).settings, view.settings
        return (mine.k, mine.eta, mine.level) == (theirs.k, theirs.eta, theirs.level)


def to_link(scenarios: Sequence[Scenario]) -> str:
    default = Settings().to_query().items()
    changes = {each.name: urlencode(sorted(each.settings.to_query().items() - default)) for each in scenarios}
    return json.dumps(changes, separators=(",", ":"), ensure_ascii=False)


def from_link(written: str) -> list[Scenario]:
    try:
        changes = json.loads(written)
    except RecursionError:
        changes = None
    if not isinstance(changes, dict) or len(changes) > MAX_SCENARIOS:
        raise ValueError("not a short list of scenarios")
    scenarios = []
    for name, query in changes.items():
        settings, problems = Settings.from_query(dict(parse_qsl(str(query))))
        if problems or not isinstance(query, str):
            raise ValueError("a scenario has a bad setting")
        scenarios.append(Scenario(name[:MAX_NAME], settings))
    return scenarios


def differences(view: View, scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """A row for the current settings, then one for each scenario with its change from them in brackets."""
    now, rows = _figures(view), []
    for name, other in [("Current settings", view), *((each.name, each.view_like(view)) for each in scenarios)]:
        row = {"Scenario": name, "Settings": other.settings.describe()}
        for column, value in _figures(other).items():
            digits, form = (2, ".0%") if column in ("Shown", "Quotas met") else (3, ".3f")
            change = round(value, digits) - round(now[column], digits)
            row[column] = format(value, form) + ("" if other is view else f" ({change:+z{form}})")
        if other.settings.cutoff != view.settings.cutoff:
            row["NDCG, top ranks"] = "list too short"
        rows.append(row)
    return pd.DataFrame(rows)


def verdict(view: View, scenarios: Sequence[Scenario]) -> str:
    """The fairest and the most relevant, among those whose figures can be compared with the current ones."""
    points = [("the current settings", view.verfair().point)]
    points += [
        (f"“{each.name}”", each.view_like(view).verfair().point) for each in scenarios if each.shares_axes_with(view)
    ]
    if len({(point.fairness, point.ndcg()) for _, point in points}) == 1:
        return "Change alpha or enforce quotas in the sidebar to see a difference from what is pinned."
    fairest = max(points, key=lambda pair: pair[1].fairness)
    best = max(points, key=lambda pair: pair[1].ndcg())
    return (
        f"Fairness is highest with {fairest[0]} ({fairest[1].fairness:.3f}), and the relevance of the whole list "
        f"with {best[0]} ({best[1].ndcg():.3f})."
    )


def _figures(view: View) -> dict[str, float]:
    run = view.verfair()
    return {
        "Fairness": run.point.fairness,
        "NDCG, top ranks": run.point.ndcg(view.settings.cutoff),
        "NDCG, whole list": run.point.ndcg(),
        "Shown": run.point.coverage,
        "Quotas met": run.report.quotas_met,
    }
