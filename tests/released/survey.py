"""Describes the interface and the lists, using released names only.

Each file in `promises/` is what this printed with that commit first on the path. Add one for each release, and change
nothing in the others.
"""

import hashlib
import inspect
import json
import pkgutil
from functools import cache

import numpy as np
from verfair_app.cli_arguments import build_parser

import verfair_app
import verfair_core as vf
from verfair_app.loading import load

PUBLIC = [
    *(f"verfair_core:{name}" for name in vf.__all__),
    "verfair_core.methods:Tradeoff",
    "verfair_core.problem:Owners",
    "verfair_core.request:Request",
    *(f"verfair_app.loading:{name}" for name in ("load", "Dataset", "InputError")),
    *(f"verfair_app:{name}" for name in getattr(verfair_app, "__all__", ())),
]
QUICK = ["verfair", "verfair-strict", "top-k", "random-k", "pr-k", "fairco", "fairrec"]
OTHER = {"k": 4, "eta": 2, "tradeoff": 0.9, "seed": 5, "level": "group"}
# Not `lp`: its optimum is not unique, so its lists depend on SciPy's version.
RUNS = [
    *(
        ("movielens", method, options)
        for method in [*QUICK, "priced", "ilp-pers", "ilp-aver"]
        for options in ({}, OTHER)
    ),
    *((name, method, OTHER) for name in ("insteval", "synthetic-groups") for method in QUICK),
    *((name, method, {}) for name in ("insteval", "synthetic-large") for method in QUICK),
]
# Not `boost`: its fit may be corrected, so what it promises is its rule and its quotas.
RUNS_SINCE_F789980 = [
    *(
        (name, method, options)
        for name in ("synthetic-marketplace", "groceries")
        for method in ("verfair", "verfair-strict", "top-k", "fairrec")
        for options in ({}, OTHER)
    ),
    *(("movielens", method, options) for method in ("p-mmf", "elasticrank") for options in ({}, OTHER)),
]
RUNS_SINCE_3BB2F49 = [
    *((name, "least-cost", OTHER) for name in ("movielens", "synthetic-marketplace")),
    ("movielens", "least-cost", {}),
]


def arguments(function):
    """Each with its kind and default, as in 'k=10 (keyword-only)'."""
    return [
        each.name
        + ("" if each.default is each.empty else f"={getattr(each.default, '__name__', each.default)!r}")
        + f" ({each.kind.description})"
        for each in inspect.signature(function).parameters.values()
    ]


def names():
    found = {}
    for address in PUBLIC:
        thing = pkgutil.resolve_name(address)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[address] = [base.__name__ for base in thing.__mro__]
        elif inspect.isclass(thing):
            found[address] = arguments(thing)
            for name in [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]:
                if not name.startswith("_"):
                    member = getattr(thing, name, None)
                    found[f"{address}.{name}"] = arguments(member) if inspect.isroutine(member) else []
        else:
            found[address] = arguments(thing) if callable(thing) else [thing] if isinstance(thing, str) else list(thing)
    return found


def flags():
    top = build_parser()
    found = {}
    for command, parser in {"verfair": top, **top._subparsers._group_actions[0].choices}.items():
        for action in parser._actions:
            for flag in action.option_strings:
                found[f"{command} {flag}"] = [f"default {action.default!r}", *(action.choices or ())]
    return found


@cache
def problem_of(sample):
    return load(f"sample:{sample}").problem


def run_name(sample, method, options):
    return f"{sample} {method} {options}"


def digest(sample, method, options):
    lists = vf.rank(problem_of(sample), method, **options)
    return hashlib.sha256(np.ascontiguousarray(lists, "<i8")).hexdigest()[:16]


if __name__ == "__main__":
    lists = {run_name(*run): digest(*run) for run in RUNS_SINCE_3BB2F49}
    print(json.dumps({"names": names(), "flags": flags(), "lists": lists}, sort_keys=True))
