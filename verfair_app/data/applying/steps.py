"""Applying a policy to a data set. Nothing is read or fitted again."""

import hashlib
from dataclasses import replace

import numpy as np

import verfair_core as vf

from ...base.errors import InputError
from ...base.messages import Flag, Message, code_of
from ...base.text import count
from ...reading import vocabulary
from ...reading.corrections import NONE
from ...reading.findings import quoted
from ...reading.items.item_table import ItemTable
from ...reading.pairs import Pairs
from ...relevance.reserve import CONSUMERS_EACH
from ..dataset import AppliedPolicy, Dataset, as_argument
from ..nouns import group_noun
from ..policy import NEW, ConsumersFile, OwedFile, Policy, ShareTable, SideFile
from . import consumer_columns, owed, prices, rules, shares, side_files, visits
from .selecting import select

NEW_EACH = 10
_NEW_ITEMS_SEED = 0


def apply_policy(plain: Dataset, policy: Policy) -> Dataset:
    """Give the data set under a policy. Raises `InputError` if the policy does not fit the data."""
    if policy == Policy() and not plain.saved:
        return plain
    dataset, notes, applied = plain, list(plain.notes), AppliedPolicy(policy, plain)
    if policy.needs_rare_items and plain.reserve:
        dataset = _with_reserve(dataset, plain.reserve, notes)
    if (
        policy.only == NEW
        and plain.item_table
        and (label := next((each for each in plain.item_table.columns if NEW in vocabulary.words_of(each)), None))
    ):
        note = (
            f"“New” means the {plain.nouns.items} with no score, and not the column {quoted(label)}. For that, "
            "choose one of its values."
        )
        notes.append(Message(note, Flag(f"--only {label}=VALUE"), code="new-is-unscored"))
    if policy.includes_new:
        dataset = _with_new_items(dataset, policy, notes)
    if policy.group_column is not None or dataset is not plain:
        dataset = _regrouped(dataset, policy.group_column, notes)
    if policy.consumers:
        applied = replace(applied, consumers=consumer_columns.match(dataset, policy.consumers))
    if policy.visits:  # before the shares, which may follow merit
        dataset = visits.with_visits(dataset, applied.consumers, policy.visits)
    applied = replace(applied, rules=tuple(rules.find_rules(dataset, policy)))
    dataset = rules.with_rules(dataset, applied.rules)
    if policy.shares or policy.share_by or policy.only:
        dataset, applied = _with_shares(dataset, applied, notes)
    prices.prices_of(dataset, policy.worth_column)  # so that a wrong column is refused now
    if policy.current:
        today, note = side_files.todays_lists(dataset, policy.current)
        applied = replace(applied, today=today, today_note=note)
    if policy.outcomes:
        later, note = side_files.later_hits(dataset, policy.outcomes)
        applied = replace(applied, later=later, later_note=note)
    notes += [file.how.note for file in (policy.current, policy.outcomes) if file and file.how.note]
    notes += [applied.consumers.note] if applied.consumers else []

    dataset = replace(dataset, notes=tuple(dict.fromkeys(notes)))
    dataset = owed.with_owed(dataset, policy.owed) if policy.owed else dataset

    lists = replace(policy.for_lists, owed=policy.owed)
    digest = hashlib.sha256(repr((lists, lists.shares and lists.shares.weights)).encode()).hexdigest()[:16]
    key = plain.key if lists == Policy() else f"{plain.key} {digest}"
    return replace(dataset, terms=applied, key=key).loaded_with(policy_keywords(plain, policy))


def policy_keywords(plain: Dataset, policy: Policy) -> dict[str, object]:
    """Give the keywords for this policy. For a project they are what differs from its own, with defaults spelt out."""
    saved = plain.saved.policy if plain.saved else Policy()
    defaults = {name: each.off or each.default for name, each in Policy.declared().items()}
    defaults["group_column"] = (plain.item_table and plain.item_table.group_column) or NONE
    options: dict[str, object] = {}
    for name in dict.fromkeys([*policy.given(), *saved.given()]):
        if (value := getattr(policy, name)) != getattr(saved, name):
            is_file = isinstance(value, ShareTable | SideFile | ConsumersFile | OwedFile)
            options[name] = as_argument(value.name) if is_file else defaults.get(name) if value is None else value
            options |= value.how.given if isinstance(value, ShareTable | SideFile) else {}
    if policy.shares:
        options.pop("share_by", None)
    elif saved.shares:
        options["share_by"] = policy.share_by or "relevance"
    return options


def new_item_count(dataset: Dataset) -> int:
    """How many items only the items file has."""
    return len(dataset.item_table.ids) - len(dataset.plain.items) if dataset.item_table else 0


def _with_reserve(dataset: Dataset, reserve: Pairs, notes: list[str]) -> Dataset:
    listed, nouns = dataset.problem.listed, dataset.nouns
    rows = np.arange(len(listed.counts), dtype=np.int32).repeat(listed.counts)
    pairs = (rows, reserve.rows), (listed.items, reserve.columns), (listed.relevance, reserve.values)
    consumers, items, relevance = map(np.concatenate, pairs)
    note = (
        f"For this policy, each rare {nouns.item} is also a candidate of its best {CONSUMERS_EACH} {nouns.consumers}."
    )
    notes.append(Message(note, code="rare-items-added"))
    return replace(dataset, problem=vf.Problem.from_pairs(consumers, items, relevance, reserve.shape, copy=False))


def _with_new_items(dataset: Dataset, policy: Policy, notes: list[str]) -> Dataset:
    table, listed, new = dataset.item_table, dataset.problem.listed, new_item_count(dataset)
    if table is None or not new:
        if policy.only == NEW:
            raise InputError(
                "Every item has a score, so none is new. List new items in an items file, or name a column and "
                "its value.",
                Flag("--items"),
                code="no-new-items",
            )
        notes.append("No item of the items file lacks a score, so there are no new items to include.")
        return dataset
    consumers, each = len(listed.counts), min(NEW_EACH, new)
    # A window on one shuffled ring gives distinct items without a draw per consumer and item.
    random = np.random.default_rng(_NEW_ITEMS_SEED)
    window = (random.permutation(consumers)[:, None] * each + np.arange(each)) % new
    drawn = np.sort(random.permutation(new)[window], axis=1) + listed.n_items
    lowest = np.zeros(consumers)
    lowest[listed.counts > 0] = np.minimum.reduceat(listed.relevance, listed.starts[:-1][listed.counts > 0])

    own = np.tile(listed.items.astype(np.int32), consumers) if dataset.problem.is_matrix else listed.items
    ends = listed.starts[1:].repeat(each)
    problem = vf.Problem.from_pairs(
        np.arange(consumers, dtype=np.int32).repeat(listed.counts + each),
        np.insert(own, ends, drawn.ravel()),
        np.insert(listed.relevance, ends, lowest.repeat(each)),
        (consumers, len(table.ids)),
        copy=False,
    )
    notes[:] = [*(note for note in notes if code_of(note) != "unscored-items"), new_items_note(dataset)]
    return replace(dataset, problem=problem, items=np.array(table.ids, object), titles=np.array(table.titles, object))


def new_items_note(dataset: Dataset) -> str:
    nouns, new = dataset.nouns, new_item_count(dataset)
    return (
        f"Relevance is assumed for {count(new, f'new {nouns.item}')}: each {nouns.consumer} gets {min(NEW_EACH, new)} "
        "of them as candidates, at the lowest score that they have for anything."
    )


def _regrouped(dataset: Dataset, wanted: str | None, notes: list[str]) -> Dataset:
    table = dataset.item_table or ItemTable([], [])
    label = table.group_column if wanted is None else None if wanted == NONE else table.find(wanted, "--group-column")
    if label is None:
        return replace(dataset, problem=dataset.problem.with_groups(None))
    groups = np.array(table.groups(label, len(dataset.items), notes), object)
    if label != table.group_column:
        notes[:] = [note for note in notes if code_of(note) != "groups-column"]
        notes.append(Message(f"Groups come from “{label}”.", Flag("--group-column"), code="groups-column"))
    nouns = dataset.nouns if label == table.group_column else replace(dataset.nouns, group=group_noun(label))
    return replace(dataset, problem=dataset.problem.with_groups(groups), nouns=nouns)


def _with_shares(dataset: Dataset, applied: AppliedPolicy, notes: list[str]) -> tuple[Dataset, AppliedPolicy]:
    policy, problem, table_level = applied.policy, dataset.problem, None
    if policy.shares:
        weights, table_level = shares.by_table(dataset, policy.shares, notes)
    else:
        weights = shares.by_rule(dataset, policy.share_by or "relevance", ~problem.excluded, notes)
    chosen = select(dataset, policy.only, "--only") if policy.only and "=" in policy.only else None
    segment = shares.segment(dataset, chosen or policy.only, len(applied.plain.items)) if policy.only else {}
    for level, each in weights.items():
        is_shown = np.bincount(problem.owners(level).of_item, ~problem.excluded) > 0
        if not (is_shown * segment.get(level, 1)).any():
            raise InputError(
                "Your exclusions leave nothing of the segment to show. Exclude less,",
                Flag("--exclude"),
                " or choose another segment.",
                Flag("--only"),
                code="segment-excluded",
            )
        each = each * is_shown * segment.get(level, 1)
        if not each.any():
            raise InputError(
                "Nobody in that segment has a share to split its quota by. Split it equally.",
                Flag("--share-by equal"),
                code="segment-without-shares",
            )
        problem = problem.with_shares(each, level, segment.get(level))
    return replace(dataset, problem=problem), replace(
        applied, segment=segment, selection=chosen, table_level=table_level
    )
