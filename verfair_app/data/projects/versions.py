"""Which format a project needs."""

import json
from urllib.parse import parse_qsl

from ...base.errors import InputError
from ...reading.corrections import NONE
from ..applying.selecting import select
from ..dataset import Dataset
from ..policy import Policy

_FORMAT_1 = (
    *("alpha", "eta", "k", "level", "cutoff", "strict", "seed", "unlisted", "seen", "model", "min_ratings"),
    *("share_by", "shares", "only", "new_items", "worth_column", "group_column", "current", "outcomes"),
    *("target", "traffic"),  # these change no list, so an older release may ignore them
)
_FORMAT_3 = ("visits", "keep_top", "segment_name", "monthly_revenue")


def oldest_format(dataset: Dataset, settings: dict[str, str], pins: str) -> int:
    """Give the oldest format that holds all this, so that an older release opens the file rightly or refuses it."""
    plain, policy = dataset.plain, dataset.applied.policy
    queries = [settings, *(dict(parse_qsl(query)) for query in json.loads(pins or "{}").values())]
    used = [
        *plain.modelling.given().items(),
        *policy.given().items(),
        *(pair for each in queries for pair in each.items()),
    ]
    policies = [policy, *(Policy.from_query(query)[0] for query in queries)]
    if any(name in _FORMAT_3 for name, _ in used) or any(_names_several_values(dataset, each) for each in policies):
        return 3
    needs_reserve = plain.reserve and any(name in ("share_by", "shares", "only") for name, _ in used)
    is_new = any(name not in _FORMAT_1 or (name, value) == ("worth_column", NONE) for name, value in used)
    return 2 if needs_reserve or is_new else 1


def _names_several_values(dataset: Dataset, policy: Policy) -> bool:
    sets = [(policy.only or "", False), *((rule.items, True) for rule in policy.rules)]
    try:
        return any(len(select(dataset, each, "", in_lists).by_value) > 1 for each, in_lists in sets if "," in each)
    except InputError:  # a pin that does not fit this data may still mean several
        return True
