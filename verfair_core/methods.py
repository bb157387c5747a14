"""The table of methods, which the dashboard, the command and the sweeps all read."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Unpack

import numpy as np

from . import checks
from .allocation import verfair
from .baselines import online, pr_k, simple, solvers
from .metrics import DEFAULT_ALPHA
from .pricing import boosts, least_cost, priced
from .problem import Ints, Owners, Problem
from .request import Explained, Progress, Request, RunOptions, make_request, no_progress


def hundredths(problem: Problem) -> list[float]:
    return [step / 100 for step in range(101)]


@dataclass(frozen=True)
class Tradeoff:
    """A method's one parameter. 0 favours relevance most.

    Attributes:
        label: What the dashboard calls it.
        default: Its value when none is given.
        grid: Gives the values that sliders and sweeps offer on a problem, from 0 up to the highest allowed.
    """

    label: str
    default: float
    grid: Callable[[Problem], list[float]] = field(default=hundredths, repr=False)


ALPHA = Tradeoff("Share of exposure reserved (α)", DEFAULT_ALPHA)


@dataclass(frozen=True)
class Method:
    """An entry of `METHODS`. Add one there, and `rank`, the sweeps and the dashboard all have it.

    Attributes:
        label: Its name for people.
        summary: What it does, in a sentence.
        build: Takes the `Problem` and a `Request`, and gives (consumers, k) item indices in the caller's order.
        tradeoff: Its parameter, if it has one.
        group_level: Whether it acts on groups. If not, it runs per item and is only measured per group.
        slow: Whether the dashboard runs it only when asked.
        approximate: Whether it is approximate unless `exact=True`.
        keeps_rules: Whether it keeps the floors and caps of `Problem.with_rules`. If not, `rank` refuses them.
        bisects: Whether `find_tradeoff` bisects its grid, in place of running all of it.
        warm_starts: Whether `sweep` starts each of its runs from its neighbours'.
        keeps_quotas: Whether it sets out to keep the quotas, so that a policy can use it. Its tradeoff is `ALPHA`.
        enforces_quotas: Whether it keeps nearly all of them, so that it is offered when another method misses some.
        serves_live: Whether its lists can be made one request at a time, from a table of boosts.
        uses_seed: Whether the seed can change its lists.
        keeps_to_candidates: Whether it shows a consumer only their own candidates. A limit per list needs that.
        knows_visits: Whether it allows for `Problem.with_visits`, or has no need to. If not, it runs without them.
        keeps_top: Whether it leaves the ranks of `Problem.with_kept_top` alone. A method that keeps quotas
            and does not is refused while any are kept.
        variant_of: The key of the method that it varies. A comparison does not set those two against each other.
        explain: Like `build`, but gives a `request.Explained`.
        name: What sentences and cards call it. By default it is the label.
        choice: How the choice of a method lists it. By default it is the name.
        best_when: When to prefer it, as in "the first few ranks matter most".
        why_it_misses: Why it misses quotas, in a sentence, if the cause lies in the method.
    """

    label: str
    summary: str
    build: Callable[[Problem, Request], Ints]
    tradeoff: Tradeoff | None = None
    group_level: bool = False
    slow: bool = False
    approximate: bool = False
    keeps_rules: bool = False
    bisects: bool = False
    warm_starts: bool = False
    keeps_quotas: bool = False
    enforces_quotas: bool = False
    serves_live: bool = False
    uses_seed: bool = True
    keeps_to_candidates: bool = True
    variant_of: str = ""
    explain: Callable[[Problem, Request], Explained] | None = None
    name: str = ""
    choice: str = ""
    best_when: str = ""
    why_it_misses: str = ""
    knows_visits: bool = False
    keeps_top: bool = False

    def __post_init__(self) -> None:
        if self.keeps_quotas and self.tradeoff is not ALPHA:
            raise ValueError(
                "A method that keeps quotas takes alpha. Give it verfair_core.methods.ALPHA as its tradeoff."
            )
        object.__setattr__(self, "name", self.name or self.label)
        object.__setattr__(self, "choice", self.choice or self.name)

    def __repr__(self) -> str:
        return f"Method({self.label}: {self.summary})"

    def full_label(self, exact: bool = False) -> str:
        """The label, saying which solver was used if the method has two."""
        solver = "exact" if exact else "approximate"
        return f"{self.label} ({solver})" if self.approximate else self.label


_NDCG_LOSS = Tradeoff("Share of relevance a list may lose", 0.05, solvers.ilp_losses)

METHODS: dict[str, Method] = {
    "verfair": Method(
        "VerFair",
        "Reserves a share of exposure as quotas and fills all lists a rank at a time.",
        verfair.verfair,
        ALPHA,
        group_level=True,
        keeps_quotas=True,
        knows_visits=True,
        keeps_top=True,
        explain=verfair.explain,
        choice="VerFair as published",
        best_when="the first few ranks matter most",
        why_it_misses="VerFair as published does not guarantee them.",
    ),
    "verfair-strict": Method(
        "VerFair (quotas enforced)",
        "This project's variant of VerFair, which never moves a quota slot down the list.",
        partial(verfair.verfair, strict=True),
        ALPHA,
        group_level=True,
        keeps_quotas=True,
        knows_visits=True,
        keeps_top=True,
        enforces_quotas=True,
        variant_of="verfair",
        explain=partial(verfair.explain, strict=True),
        name="VerFair enforced",
    ),
    "priced": Method(
        "Priced (our own)",
        "This project's method, not the paper's: puts a price on exposure to get the best whole list, with no quotas.",
        priced.priced,
        Tradeoff("Weight on fairness", 0.5),
        group_level=True,
        slow=True,
        name="Priced",
        best_when="nothing is promised",
    ),
    "boost": Method(
        "Boosts (our own)",
        "This project's method: adds one fixed number per owner to the score, so it can serve a request at a time.",
        boosts.boost,
        ALPHA,
        group_level=True,
        slow=True,
        keeps_rules=True,
        bisects=True,
        keeps_quotas=True,
        knows_visits=True,
        keeps_top=True,
        serves_live=True,
        uses_seed=False,
        name="Boosts",
        choice="Boosts, for live serving",
        best_when="lists are served one request at a time",
        why_it_misses="One boost per owner is too coarse for such quotas.",
    ),
    "least-cost": Method(
        "Least cost (our own)",
        "This project's method: the most relevant lists it can find that keep every quota, floor and cap.",
        least_cost.least_cost_lists,
        ALPHA,
        group_level=True,
        slow=True,
        keeps_rules=True,
        bisects=True,
        warm_starts=True,
        keeps_quotas=True,
        knows_visits=True,
        keeps_top=True,
        enforces_quotas=True,
        uses_seed=False,
        explain=least_cost.explain,
        name="Least cost",
        best_when="the quotas are a promise and the whole list counts",
    ),
    "top-k": Method(
        "Top-k",
        "Each consumer's most relevant items, with no thought of fairness.",
        simple.top_k,
        uses_seed=False,
        knows_visits=True,
        keeps_top=True,
    ),
    "random-k": Method(
        "Random-k", "Items picked at random, with no thought of relevance.", simple.random_k, knows_visits=True
    ),
    "pr-k": Method(
        "PR-k",
        "Always shows whatever is furthest below its fair share, however little the consumer likes it.",
        pr_k.pr_k,
        group_level=True,
        knows_visits=True,
    ),
    "fairco": Method(
        "FairCo",
        "Serves consumers one at a time and boosts whatever has had too little exposure so far.",
        simple.fairco,
        Tradeoff("Strength of the boost", simple.DEFAULT_GAIN, simple.fairco_gains),
        group_level=True,
        knows_visits=True,
    ),
    "fairrec": Method(
        "FairRec",
        "Sets aside the same number of slots for every item and lets consumers take turns to choose.",
        simple.fairrec,
        Tradeoff("Share of slots split equally among items", DEFAULT_ALPHA),
    ),
    "ilp-pers": Method(
        "ILP-Pers",
        "Makes each list as fair as it can while limiting how much relevance that consumer loses.",
        partial(solvers.ilp, personal=True),
        _NDCG_LOSS,
        slow=True,
        approximate=True,
    ),
    "ilp-aver": Method(
        "ILP-Aver",
        "Makes each list as fair as it can within a limit on lost relevance, as if everyone had average tastes.",
        partial(solvers.ilp, personal=False),
        _NDCG_LOSS,
        slow=True,
        approximate=True,
    ),
    "lp": Method(
        "LP",
        "Draws everyone's list from one lottery that meets the quotas on average and ignores personal tastes.",
        solvers.lp,
        ALPHA,
        slow=True,
        keeps_to_candidates=False,
    ),
    "p-mmf": Method(
        "P-MMF",
        "Serves consumers one at a time, with a budget of slots and a moving price for each owner.",
        online.p_mmf,
        Tradeoff("Tightness of the budgets (our choice of tradeoff)", DEFAULT_ALPHA),
        group_level=True,
        slow=True,
    ),
    "elasticrank": Method(
        "ElasticRank",
        "Serves consumers one at a time and marks down whoever has gained most so far. It ignores merit.",
        online.elasticrank,
        Tradeoff("Weight on equality", 0.2, online.elastic_weights),
        group_level=True,
        slow=True,
    ),
}


def find_method(name: str) -> Method:
    return METHODS[checks.one_of("method", name, METHODS)]


def rank(
    problem: Problem,
    method: str = "verfair",
    *,
    k: int = 10,
    tradeoff: float | None = None,
    eta: float = 1.0,
    level: str = "item",
    seed: int = 0,
    shuffle: bool = True,
    exact: bool = False,
    progress: Progress = no_progress,
) -> Ints:
    """Make a list for every consumer.

    Args:
        problem: The relevance, as a `Problem`.
        method: A key of `METHODS`.
        k: The length of each list, from 1 to `problem.longest_list`.
        tradeoff: For VerFair, alpha: the share of exposure reserved for quotas, from 0 to 1 (default 0.7). Another
            method has its own range (`tradeoff_grid`) and default, or ignores it.
        eta: How steeply attention falls with rank, from 0 to 20; see `attention`.
        level: Whether each "item" or each "group" holds a quota.
        seed: Decides the order in which consumers are served, and any draws.
        shuffle: If False, consumers are served in the order of their rows.
        exact: Makes the ILPs use the exact solver, which is far slower.
        progress: Called often with the share done. It may raise, which abandons the work.

    Returns:
        An integer array (consumers, k). Each row has distinct item indices, best first, and the rows are in the
        problem's order.

    Raises:
        UnreachableRule: The run cannot keep all of the problem's rules.
        ValueError: An argument is out of range, or the method cannot keep rules. The message says what is allowed.
    """
    problem = as_known_to(problem, method)
    request = request_for(
        problem,
        method,
        k=k,
        tradeoff=tradeoff,
        eta=eta,
        level=level,
        seed=seed,
        shuffle=shuffle,
        exact=exact,
        progress=progress,
    )
    return METHODS[method].build(problem, request).astype(np.intp, copy=False)


def as_known_to(problem: Problem, method: str) -> Problem:
    """The problem without its visits, if the method knows none."""
    is_unknown = not find_method(method).knows_visits and isinstance(problem, Problem) and problem.visits is not None
    return problem.with_visits(None) if is_unknown else problem


def request_for(
    problem: Problem, method: str, *, tradeoff: float | None, progress: Progress, **options: Unpack[RunOptions]
) -> Request:
    """Check the arguments of `rank`, and put them as the method receives them."""
    entry = find_method(method)
    request = make_request(problem, tradeoff=0, progress=progress, **options)
    if problem.rules and not entry.keeps_rules and method != "top-k":
        able = " or ".join(repr(name) for name, other in METHODS.items() if other.keeps_rules)
        raise ValueError(f"The method {method!r} cannot keep floors and caps. Use {able}, or clear the rules.")
    if problem.kept_top and entry.keeps_quotas and not entry.keeps_top:
        raise ValueError(f"The method {method!r} cannot leave the top ranks alone. Use another, or keep no ranks.")
    if entry.tradeoff:
        value = entry.tradeoff.default if tradeoff is None else tradeoff
        highest = entry.tradeoff.grid(problem)[-1]
        name = "tradeoff (alpha)" if entry.tradeoff is ALPHA else "tradeoff"
        request = replace(request, tradeoff=checks.number(name, value, 0, highest))
    if not entry.group_level:
        request = replace(request, owners=_per_item(problem, request.owners))
    return request


def _per_item(problem: Problem, owners: Owners) -> Owners:
    """The items as owners, for a method that knows no groups. A group's chosen share is split by their relevance."""
    items = problem.owners("item")
    if owners is items or not owners.is_chosen:
        return items
    merit = np.where(problem.excluded, 0, owners.split(problem.mean_relevance))
    return replace(items, merit=merit, is_chosen=True)
