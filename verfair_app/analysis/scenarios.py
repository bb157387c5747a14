"""Named settings that a visitor pins in order to compare them."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from ..base.errors import InputError
from ..base.text import in_whole_words
from .comparison import written_level
from .settings import TOO_LONG, Settings
from .summary import Summary, assess
from .uncertainty.sensitivity import aim_name
from .view import CHOICE, COST_ONLY, View
from .wording import headlines

MAX_SCENARIOS = 8
MAX_NAME = 40


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings

    def view_on_data_of(self, view: View) -> View:
        """Give the scenario on the same data as `view`, with the same cutoff, prices and side files."""
        now = view.policy
        for_cost = {name: getattr(now, name) for name, each in now.declared().items() if not each.changes_lists}
        if self.settings.policy.only != now.only:
            del for_cost["segment_name"]
        policy = replace(self.settings.policy, **for_cost, **now.side_files)
        return View.of(view.dataset.plain, replace(self.settings, cutoff=view.settings.cutoff, policy=policy))

    def shares_axes_with(self, view: View) -> bool:
        """Whether its fairness and NDCG mean the same as those of `view`."""
        mine, theirs = (each.key(without=(*CHOICE, *COST_ONLY, "seed")) for each in (self.view_on_data_of(view), view))
        return mine == theirs


def usable(scenarios: Sequence[Scenario], view: View) -> list[Scenario]:
    """Keep the scenarios whose policy fits the data as it now is."""
    found = []
    for scenario in scenarios:
        with suppress(InputError):
            if not scenario.view_on_data_of(view).own_task().error:  # such as a rule that is out of reach
                found.append(scenario)
    return found


def to_link(scenarios: Sequence[Scenario], whole: bool = False) -> str:
    """Write scenarios as one link parameter. `whole` keeps a table of shares however long it is."""
    default = Settings().to_query().items()
    changes = {each.name: urlencode(sorted(each.settings.to_query(whole).items() - default)) for each in scenarios}
    return json.dumps(changes, separators=(",", ":"), ensure_ascii=False)


def from_link(written: str) -> list[Scenario]:
    """Read the scenarios in a link, but for those whose table of shares was too long for it."""
    try:
        changes = json.loads(written)
    except RecursionError:
        changes = None
    if not isinstance(changes, dict) or len(changes) > MAX_SCENARIOS:
        raise ValueError("not a short list of scenarios")
    scenarios = []
    for name, query in changes.items():
        parameters = dict(parse_qsl(str(query)))
        if parameters.get("shares", "").startswith(TOO_LONG):
            continue
        settings, problems = Settings.from_query(parameters)
        if problems or not isinstance(query, str):
            raise ValueError("a scenario has a bad setting")
        scenarios.append(Scenario(in_whole_words(name, MAX_NAME), settings))
    return scenarios


def differences(now: Summary, scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """Tabulate the current settings, then each scenario with its change from them in brackets."""
    view, unit, rows = now.view, now.unit, []
    others = [(each.name, assess(each.view_on_data_of(view), now.target, in_a_hurry=True)) for each in scenarios]
    named, is_alike = (
        [("Current settings", now), *others],
        [False, *(each.shares_axes_with(view) for each in scenarios)],
    )
    label, has_cuts = headlines.cost_label(now.cost[unit]), any(other.view.applied.cuts for _, other in named)
    for (name, other), is_comparable in zip(named, is_alike, strict=True):
        row = {"Scenario": name, "Settings": other.view.settings.describe()}
        costs = {f"{label} against Top-k": other.total} | ({f"{label}, fairness alone": other.cost} if has_cuts else {})
        row |= {heading: changes[unit].written for heading, changes in costs.items() if unit in changes}
        for line in headlines.measures(other, now.figures):
            row[line.label] = f"{line.value} ({line.change})" if is_comparable else line.value
        rows.append(row)
    # The fullest row sets the order of the columns.
    columns = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return pd.DataFrame(rows, columns=list(columns)).fillna("–")


def verdict(view: View, scenarios: Sequence[Scenario]) -> str:
    """The fairest and the most relevant, among those whose figures can be compared with the current ones."""
    points = [("the current settings", view.run().point)]
    points += [
        (f"“{each.name}”", each.view_on_data_of(view).run().point) for each in scenarios if each.shares_axes_with(view)
    ]
    if len({(point.fairness, point.ndcg()) for _, point in points}) == 1:
        return "No comparable scenario differs from the current settings. Move alpha in the sidebar to see a change."
    fairest = max(points, key=lambda pair: getattr(pair[1], view.goal_metric))
    best = max(points, key=lambda pair: pair[1].ndcg())
    start = (
        aim_name(view) if len(points) > len(scenarios) else f"Among the comparable scenarios, {aim_name(view).lower()}"
    )
    return (
        f"{start} is highest with {fairest[0]} ({written_level(view, getattr(fairest[1], view.goal_metric))}), and the "
        f"relevance of the whole list with {best[0]} ({best[1].ndcg():.3f})."
    )
