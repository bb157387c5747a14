"""The command and the Python lines that give exactly the lists on screen."""

import re
import shlex

from ..analysis.view import View
from ..base.errors import InputError
from ..base.options import as_flags, as_keywords
from ..data.dataset import Dataset
from ..reading import limits
from ..relevance.treatment import check_size

_BARE = re.compile(r"[A-Za-z0-9_./:=+-]+")
_POWERSHELL_QUOTES = "'\u2018\u2019\u201a\u201b"


def command(view: View, shell: str = "posix") -> str:
    """Write the command for "posix" or "powershell". They differ only if a name has quotes of both kinds."""
    return _joined(_words(view, view.dataset), shell)


def commands(view: View, dataset: Dataset | None = None, name: str = "rank") -> dict[str, str]:
    """Write the command for each shell, or under "" if one serves all."""
    words = _words(view, dataset or view.dataset, name)
    posix, powershell = _joined(words, "posix"), _joined(words, "powershell")
    return {"": posix} if posix == powershell else {"Linux and macOS": posix, "PowerShell": powershell}


def for_everyone(view: View) -> Dataset | None:
    """Give the recipe for a sampled file without its sampling, or None if even the command could not take that."""
    dataset, reading = view.dataset, view.dataset.reading
    if reading is None or reading.sampled_from is None:
        return None
    try:
        check_size(*reading.sampled_from, dataset.modelling.for_kind(dataset.kind), limits.COMMAND)
    except InputError:
        return None
    return dataset.loaded_with({"sample_consumers": None, "top_items": None})


def _words(view: View, dataset: Dataset, name: str = "rank") -> list[str]:
    settings = view.settings
    options = {"method": settings.method, "alpha": settings.alpha, **settings.options}
    if name == "boosts":
        del options["method"], options["seed"]
    return [
        "verfair",
        name,
        *dataset.arguments,
        *as_flags(options),
        *(["--by-item", "--rule-out", "serve.sql"] if name == "boosts" else []),
        "--out",
        "lists.csv" if name == "rank" else f"{name}.csv",
    ]


def _joined(words: list[str], shell: str) -> str:
    def quoted(word: str) -> str:
        if _BARE.fullmatch(word):
            return word
        if not set(word) & set(_POWERSHELL_QUOTES):
            return f"'{word}'"
        if not set(word) & set('"$`\\!\u201c\u201d\u201e'):
            return f'"{word}"'
        doubled = re.sub(f"[{_POWERSHELL_QUOTES}]", r"\g<0>\g<0>", word)
        return f"'{doubled}'" if shell == "powershell" else shlex.quote(word)

    return " ".join(map(quoted, words))


def python(view: View) -> str:
    settings = view.settings
    sample = "  # only a sample of the file" if view.dataset.sampling else ""
    return f"""\
import verfair_core as vf
from verfair_app.loading import load

data = {view.dataset.load_call}{sample}
lists = vf.rank(data.problem, "{settings.method}", {as_keywords({"tradeoff": settings.alpha, **settings.options})})
item_ids = data.items[lists]  # a row for each of data.consumers
"""
