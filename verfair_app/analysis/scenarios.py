"""Named settings that a visitor pins in order to compare them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from . import sentences
from .settings import Settings
from .view import View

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
    now = sentences.headlines(view)
    rows: list[dict[str, str]] = []
    for scenario in [Scenario("Current settings", view.settings), *scenarios]:
        other = scenario.view_like(view)
        row = {"Scenario": scenario.name, "Settings": other.settings.describe()}
        changes = sentences.headlines(other, view.verfair()) if scenario.shares_axes_with(view) and rows else None
        for line in changes or sentences.headlines(other):
            is_whole_list = line.label == sentences.whole_list(other.settings.k)
            label = sentences.whole_list(view.settings.k) if is_whole_list else line.label
            own_length = f" at {other.settings.k}" * (label != line.label)
            row[label] = line.value + own_length + f" ({line.change})" * bool(changes)
        rows.append(row)
    return pd.DataFrame(rows, columns=["Scenario", "Settings", *(line.label for line in now)]).fillna("–")


def verdict(view: View, scenarios: Sequence[Scenario]) -> str:
    """The fairest and the most relevant, among those whose figures can be compared with the current ones."""
    points = [("the current settings", view.verfair().point)]
    points += [
        (f"“{each.name}”", each.view_like(view).verfair().point) for each in scenarios if each.shares_axes_with(view)
    ]
    if len({(point.fairness, point.ndcg()) for _, point in points}) == 1:
        return "No comparable scenario differs from the current settings. Move alpha in the sidebar to see a change."
    fairest = max(points, key=lambda pair: pair[1].fairness)
    best = max(points, key=lambda pair: pair[1].ndcg())
    start = "Fairness" if len(points) > len(scenarios) else "Among the comparable scenarios, fairness"
    return (
        f"{start} is highest with {fairest[0]} ({fairest[1].fairness:.3f}), and the relevance of the whole list "
        f"with {best[0]} ({best[1].ndcg():.3f})."
    )
