"""What happens in a frame and why, as plain text."""

from dataclasses import astuple

from verfair_core.allocation.trace import Reason, Step
from verfair_core.metrics import TOLERANCE

from ..analysis import quotas
from ..base import text
from .examples import ITEM_NAMES, Example
from .frames import Frame, Stage


def amount(exposure: float, decimals: int = 2) -> str:
    """Write an amount of exposure. Whole amounts have no decimals, and a small one never reads as none."""
    if abs(exposure - round(exposure)) <= TOLERANCE:
        return str(round(exposure))
    return f"{exposure:.{decimals}f}" if round(exposure, decimals) else f"{exposure:.1g}"


def heading(example: Example, frame: Frame) -> str:
    if frame.stage in (Stage.ALLOCATE, Stage.APPEND):
        return f"{frame.stage} · slot {frame.done} of {example.report.gains.size}"
    if frame.stage == Stage.RESORT:
        return f"{frame.stage} · list {frame.steps[0].consumer + 1} of {example.problem.n_consumers}"
    return str(frame.stage) if frame.stage == Stage.RESULT else "Before filling"


def explain(example: Example, frame: Frame) -> str:
    match frame.stage:
        case Stage.QUOTAS:
            return _quotas(example)
        case Stage.ANCHOR:
            return _anchor(example)
        case Stage.ALLOCATE:
            return _allocation(example, frame)
        case Stage.APPEND:
            step = frame.steps[0]
            return f"This slot is not reserved, so consumer {step.consumer + 1} gets {_best(example, frame)}."
        case Stage.RESORT:
            return _resort(example, frame.steps)
        case Stage.RESULT:
            return _result(example)


def demotions(example: Example) -> list[Step]:
    """The moves that take an allocated item to a lower rank."""
    return [step for step in example.trace.steps if _is_demotion(example, step)]


def _is_demotion(example: Example, step: Step) -> bool:
    return step.reason == Reason.MOVED_DOWN and bool(example.trace.allocation.allocated[step.consumer, step.from_rank])


def _quotas(example: Example) -> str:
    report = example.report
    total, reserved = report.exposure.sum(), report.quota.sum()
    worth = f"worth {amount(total)}" if example.eta else "each worth 1"
    supply = f"The lists have {text.count(report.gains.size, 'slot')}, {worth} in exposure."
    if not example.alpha:
        return f"{supply} Alpha is 0, so none of it is reserved."
    lift = example.trace.allocation.quota[0] - report.quota[0]
    enforcing = f" Enforcing adds {amount(lift)} to each." if lift > TOLERANCE else ""
    return (
        f"{supply} VerFair reserves a share called alpha, here {text.percent(example.alpha)} or {amount(reserved)}, "
        f"and splits it into quotas in proportion to mean relevance.{enforcing}"
    )


def _anchor(example: Example) -> str:
    allocation = example.trace.allocation
    if not allocation.stretches:
        return "With nothing reserved there is no anchor, and every list will be the consumer’s Top-k."
    reserved, slots = amount(allocation.quota.sum()), text.count(int(allocation.allocated.sum()), "slot")
    if example.from_origin:
        return f"The first {slots} are reserved, starting at the origin: consumer 1, rank 1."
    if allocation.allocated.all():
        order = "one consumer" if example.horizontal else "one rank"
        return f"The quotas need every slot, so filling starts at the very first and goes {order} at a time."
    rank, consumer, _ = allocation.stretches[0]
    return (
        f"Counting back from the end, {slots} can cover quotas of {reserved}. "
        f"The count ends at the anchor, where filling starts: consumer {consumer + 1}, rank {rank + 1}."
    )


def _best(example: Example, frame: Frame) -> str:
    step = frame.steps[0]
    first_choice = step.item == example.problem.preferences[step.consumer, 0]
    return f"{ITEM_NAMES[step.item]}, {'their favourite' if first_choice else 'the best item not yet on their list'}"


def _holder(example: Example, item: int) -> str:
    name = example.owner_names[example.trace.owners.of_item[item]]
    return name if example.groups is None else f"group {name}"


def _allocation(example: Example, frame: Frame) -> str:
    step, trace = frame.steps[0], example.trace
    assert step.favourite is not None
    consumer, item, price = f"Consumer {step.consumer + 1}", ITEM_NAMES[step.item], trace.attention[step.rank]
    payer = _holder(example, step.item)
    if step.reason == Reason.FAVOURITE:
        return f"{consumer} gets {_best(example, frame)}. That uses {amount(price)} of {payer}’s quota."
    if step.reason == Reason.NO_QUOTA_LEFT:
        choice = f"{item}, as {payer} has the most left" if example.strict else _best(example, frame)
        return f"{consumer} finds no item with the {amount(price)} of quota that this slot uses, so gets {choice}."
    left = trace.quota_left_after(frame.done - 1)[trace.owners.of_item[step.favourite]]
    wanted, holder = ITEM_NAMES[step.favourite], _holder(example, step.favourite)
    if left <= TOLERANCE:
        obstacle = f"{holder}’s quota is used up"
    else:
        decimals = next(digits for digits in range(2, 12) if round(left, digits) != round(price, digits))
        obstacle = f"{holder} has {amount(left, decimals)} of quota left and this slot uses {amount(price, decimals)}"
    return f"{consumer} would like {wanted}, but {obstacle}. They get {item}, their best item with enough quota."


def _resort(example: Example, moves: tuple[Step, ...]) -> str:
    rising = [f"{ITEM_NAMES[step.item]} to rank {step.rank + 1}" for step in moves if step.reason == Reason.MOVED_UP]
    demoted = [ITEM_NAMES[step.item] for step in moves if _is_demotion(example, step)]
    rule = "sorted by relevance as far as quotas allow" if example.strict else "sorted by relevance"
    drops = f"That pushes down {text.listing(demoted)}, placed for a quota." if demoted else "No allocated item drops."
    return f"Consumer {moves[0].consumer + 1}’s list is {rule}, which lifts {text.listing(rising)}. {drops}"


def _result(example: Example) -> str:
    report, top_k = example.report, example.top_k_report
    hidden = [ITEM_NAMES[item] for item in ((top_k.item_exposure == 0) & (report.item_exposure > 0)).nonzero()[0]]
    gained = f" Top-k would never have shown {text.listing(hidden)}." if hidden else ""
    kept = text.percent(report.ndcg(), 1)
    return f"{_quota_outcome(example)}{gained} The lists keep {kept} of Top-k’s relevance (NDCG)."


def _quota_outcome(example: Example) -> str:
    counts = quotas.Counts.of(example.report)
    if counts.kept == counts.total:
        return "Every quota is kept." if example.alpha else "There were no quotas to keep."
    sizes = zip(astuple(counts), quotas.CLASSES, strict=True)
    found = text.listing([f"{size} {name}" for size, name in sizes if size])
    cause = " that often, as an item fits only once in a list" if counts.cannot_be_shown else ""
    return f"Quotas: {found}{cause}."
