"""The command and the Python lines that give exactly the lists on screen."""

import os
import shlex
import subprocess

from ..analysis.view import View


def command(view: View) -> str:
    settings = view.settings
    words = [
        *("verfair", "rank", *view.dataset.arguments),
        *("--method", settings.method, "--alpha", f"{settings.alpha:g}", "--eta", f"{settings.eta:g}"),
        *("-k", str(settings.k), "--level", settings.level, "--seed", str(settings.seed), "--out", "lists.csv"),
    ]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def python(view: View) -> str:
    settings = view.settings
    return f"""\
import verfair_core as vf
from verfair_app.loading import load

data = {view.dataset.load_call}
lists = vf.rank(
    data.problem, "{settings.method}", tradeoff={settings.alpha:g}, eta={settings.eta:g}, \
k={settings.k}, level="{settings.level}", seed={settings.seed}
)
item_ids = data.items[lists]  # a row for each of data.consumers
"""
