"""The audit of a log: every figure and caution. The page, the command and Python print from it and decide nothing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from verfair_core.arrays import Flags, Floats
from verfair_core.request import Progress, no_progress

from ...base.errors import InputError
from ...base.messages import Flag, Message, for_page, message_of
from ...base.text import capitalised, count, percent
from ...data.applying.prices import prices_of
from ...reading import vocabulary
from ...reading.findings import listed
from ...reading.logs.log import Log
from ..uncertainty.click_rates import estimate_eta
from ..wording import names
from .catalogue import Budget, Catalogue, Terms, catalogue_for
from .causes import causes
from .change import Change, Mean
from .exposure import Arm, Shown
from .promises import Promise, own_delivery, promises, quotas

USUAL_BUDGET = 0.02
LEAST_KNOWN = 0.5  # of the exposure; with less, the items are taken for those of other data
_FEWEST_CLICKS = 10  # at one rank, for its rate to count towards eta
_OUTCOMES = {"clicks": "click clicks clicked", "purchases": "purchase purchases purchased bought orders ordered"}


@dataclass(frozen=True, eq=False)
class Result:
    """What a log shows. The promise and the headline are about its last arm, which is not the control."""

    catalogue: Catalogue
    arms: dict[str, Arm]
    promises: list[Promise]
    causes: list[Message]
    changes: dict[str, Change]  # in "outcome" and "revenue", as far as they are known
    budget: Budget | None  # if there is a change to set against it
    unit: str  # what the changes are counted by, such as "shopper"
    followed: str  # whose share `by_day` has
    by_day: pd.DataFrame | None  # a column for each arm
    eta: tuple[float, int] | None  # as the clicks suggest, and on how many ranks
    cautions: list[Message]
    notes: list[Message]

    @property
    def arm(self) -> Arm:
        return list(self.arms.values())[-1]

    @property
    def promise_kept(self) -> bool | None:
        """Whether every promise holds, or None if there is none or the log cannot tell."""
        results = {each.holds for each in self.promises}
        return False if False in results else True if results == {True} else None

    @property
    def verdict(self) -> str | None:
        return self.changes[self.budget.measure].verdict(self.budget.loss) if self.budget else None

    def as_dict(self) -> dict[str, Any]:
        """Give the summary for JSON. What is not known is None."""
        figures = ("consumers", "slots", "segment_share", "concentration", "quota_delivered", "never_shown")
        change: dict[str, Any] = {}
        for measure in ("outcome", "revenue"):
            found = self.changes.get(measure)
            change |= {measure: found and found.value, f"{measure}_interval": found and list(found.interval)}
        return {
            "arms": {name: {each: getattr(arm, each) for each in figures} for name, arm in self.arms.items()},
            "change": change if len(self.arms) > 1 else None,
            "budget": self.budget and self.budget._asdict(),
            "verdict": self.verdict,
            "promise_kept": self.promise_kept,
            "promises": [{"promise": each.what, "holds": each.holds, "share": each.share} for each in self.promises],
            "fitted_eta": self.eta and self.eta[0],
            "cautions": [{"code": each.code, "text": str(each)} for each in (*self.causes, *self.cautions)],
            "notes": [{"code": each.code, "text": for_page(each)} for each in self.notes],
        }


def audit_log(log: Log, terms: Terms, progress: Progress = no_progress) -> Result:
    """Audit a log. Raises `InputError` if the terms do not fit it."""
    catalogue = catalogue_for(log, terms)
    dataset, cautions = catalogue.view.dataset, list(log.cautions)
    notes = [message_of(note) for note in (*log.notes, *dataset.notes)]
    shown = {name: Shown.of(slots, catalogue) for name, slots in log.arms.items()}
    progress(0.2)
    arms = {name: Arm.of(each, catalogue, log.unit == "consumer") for name, each in shown.items()}
    rows, arm = list(shown.values())[-1], list(arms.values())[-1]
    cautions += _of_unknown_items(log, list(arms.values()), catalogue)
    if not catalogue.is_whole:
        words = f"Only the {dataset.nouns.items} that were shown are known. For the others, add an items file."
        notes.append(Message(words, Flag("--items"), code="no-catalogue"))
    if terms.settings.policy.keep_top:
        notes.append(Message("A log has no scores, so it cannot show that the top was left alone.", code="not-checked"))
    progress(0.4)
    promised = promises(rows, arm, catalogue, terms)
    cautions += _of_promises(promised, rows, arm, catalogue, terms)
    why = causes(
        [each for each in promised if each.holds is False or each.is_doubtful], log, rows, arm, catalogue, terms
    )
    progress(0.7)
    changes = _changes(log, list(shown.values()), catalogue, cautions, notes) if len(arms) > 1 else {}
    followed, by_day = _followed(arm, catalogue)[0], None
    if log.days is not None:
        shares = {
            name: shown[name].share_by_day(_followed(each, catalogue)[1], len(log.days)) for name, each in arms.items()
        }
        by_day = pd.DataFrame(shares, log.days.rename("day"))
    unit = dataset.nouns.consumer if log.unit == "consumer" else log.unit or "slot"
    budget, eta = _budget(terms.budget, changes, notes), _fitted_eta(log)
    return Result(catalogue, arms, promised, why, changes, budget, unit, followed, by_day, eta, cautions, notes)


def _of_unknown_items(log: Log, arms: list[Arm], catalogue: Catalogue) -> list[Message]:
    dataset = catalogue.view.dataset
    share = sum(arm.exposure[-1] for arm in arms) / sum(arm.exposure.sum() for arm in arms)
    unknown = [log.items[at] for at in np.flatnonzero(catalogue.of_log == len(dataset.items))]
    cause = (
        f"{capitalised(percent(share, 1))} of exposure went to {count(len(unknown), f'unknown {dataset.nouns.item}')}, "
        f"such as {listed(unknown[:2])}."
    )
    if 1 - share < LEAST_KNOWN:
        remedy = f"The known ones are written like {listed(list(dataset.items[:2]))}. Add an items file that has them."
        raise InputError(f"{cause} {remedy}", Flag("--items"), code="other-items")
    assumed = "That counts in the whole, but for no owner, segment or rule. Add an items file that has them."
    return [Message(f"{cause} {assumed}", Flag("--items"), code="unknown-items")] if share else []


def _of_promises(promised: list[Promise], shown: Shown, arm: Arm, catalogue: Catalogue, terms: Terms) -> list[Message]:
    found = []
    if unsure := next((each for each in promised if each.is_doubtful), None):
        words = f"The log is too small to be sure: {unsure.clause}, a miss that could be chance. Audit a longer one."
        found.append(Message(words, code="within-chance"))
    if any(each.holds is None for each in promised):
        words = "The limit per list cannot be checked. That needs a row for each slot, with its request's id."
        found.append(Message(words, Flag("--request-column"), code="limit-not-checked"))
    is_kept, is_split = all(each.holds is not False for each in promised), catalogue.segment is not None
    # Whole quotas are tried first, which mostly spares making the policy's own lists.
    if is_kept and is_split and arm.quota is not None and not quotas(shown, arm, catalogue, 1.0).holds:
        split = quotas(shown, arm, catalogue, own_delivery(terms))
        words = f"The segment's exposure was not split as promised: its {split.clause}."
        found += [] if split.holds else [Message(words, code="quotas-missed")]
    return found


def _changes(
    log: Log, arms: list[Shown], catalogue: Catalogue, cautions: list[Message], notes: list[Message]
) -> dict[str, Change]:
    """Compare the arms in the outcome and in revenue, which is the log's own or else outcome times price."""
    label, view = log.labels.get("outcome", ""), catalogue.view
    word = next((word for word, named in _OUTCOMES.items() if vocabulary.mentions(label, named.split())), "outcomes")
    words, prices = {"outcome": word, "revenue": "revenue"}, prices_of(view.dataset, view.policy.worth_column)
    values: dict[str, list[Floats]] = {
        role: [getattr(arm.slots, role) for arm in arms] for role in words if role in log.labels
    }
    # A row with only a consumer's totals names no item, and so has no price.
    if prices and list(values) == ["outcome"] and all((arm.slots.item >= 0).all() for arm in arms):
        price = np.append(prices.values, 0)
        values["revenue"] = [each * price[arm.item] for each, arm in zip(values["outcome"], arms, strict=True)]
        words["revenue"] = prices.word
        how = f"{capitalised(prices.word)} is {word} times “{prices.column}”. {prices.note}"
        notes.append(Message(how.strip(), code="revenue-from-prices"))
    changes = {}
    for measure, by_arm in values.items():
        control, treated = (Mean.of(arm.slots, each, bool(log.unit)) for arm, each in zip(arms, by_arm, strict=True))
        if control.value > 0 and treated.size > 1:
            changes[measure] = Change(words[measure], control, treated)
    if not changes:
        cause = "The log has too few outcomes" if values else "The log has no clicks, purchases or revenue"
        remedy = "Let the test run on." if values else Message("Add a column of them.", Flag("--outcome-column"))
        cautions.append(Message(f"{cause}, so it cannot say what the change cost. ", remedy, code="no-outcome"))
    elif log.unit != "consumer":
        caution = (
            f"With no consumers in the log, each {log.unit or 'slot'} counts as if it were another person's. The "
            "interval is then too narrow, and a verdict may come too soon. Add their ids."
        )
        cautions.append(Message(caution, Flag("--consumer-column"), code="narrow-interval"))
    elif "impressions" not in log.labels and (without := sum(int((arm.slots.unit == 0).sum()) for arm in arms)):
        note = f"The change leaves out {count(without, 'row')} with no consumer. They count for exposure."
        notes.append(Message(note, code="left-out"))
    return changes


def _budget(given: Budget | None, changes: dict[str, Change], notes: list[Message]) -> Budget | None:
    """Settle the budget, in a measure that the log has. An assumed one is in revenue if it can be."""
    if not changes:
        return None
    measure = given.measure if given and given.measure in changes else list(changes)[0 if given else -1]
    if given is None:
        words = f"No budget was set, so a loss of {percent(USUAL_BUDGET)} in {changes[measure].word} is assumed."
        notes.append(Message(words, Flag("--max-loss or --max-revenue-loss"), code="usual-budget"))
    elif measure != given.measure:
        words = f"The log gives no {given.measure}, so the budget is set against {changes[measure].word}."
        notes.append(Message(words, code="other-budget"))
    return Budget(given.loss if given else USUAL_BUDGET, measure, is_assumed=given is None)


def _followed(arm: Arm, catalogue: Catalogue) -> tuple[str, Flags]:
    """Choose the items to follow day by day: the segment, a floor's or a cap's, or else the arm's top tenth's."""
    if (segment := catalogue.segment_items) is not None:
        return catalogue.segment_name, segment
    for bound in catalogue.view.applied.bounds:
        return bound.short_name, np.append(bound.rule.items, False)
    return f"the {names.largest(catalogue.view)}", np.isin(catalogue.owner_of, arm.top_tenth)


def _fitted_eta(log: Log) -> tuple[float, int] | None:
    """Fit eta to the click rates of the top ranks, as far down as they have clicks enough."""
    if not {"outcome", "position"} <= log.labels.keys():
        return None
    slots, clicks = np.zeros((2, max(int(arm.rank.max()) for arm in log.arms.values()) + 1))
    for arm in log.arms.values():
        assert arm.outcome is not None
        slots += np.bincount(arm.rank, arm.times, len(slots))
        clicks += np.bincount(arm.rank, arm.outcome * (arm.times > 0), len(slots))
    depth = int(np.argmin(np.append(clicks >= _FEWEST_CLICKS, False)))
    return (estimate_eta(clicks[:depth] / slots[:depth]), depth) if depth > 1 else None
