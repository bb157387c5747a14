"""Numbers as words, and users' text made safe for places that render markup."""

import html
import math
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into emoji, icons, links and arrows even when escaped. A word joiner breaks them up.
_SHORTCUTS = re.compile(r":(?=[\w+/-]+:|//)|(?<=\w)@|www(?=\.)|[-<>~](?=[->=])", re.IGNORECASE)


def markdown(text: object) -> str:
    """`text` as it must be written for Streamlit's labels, messages and Markdown to show it literally."""
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _SHORTCUTS.sub("\\g<0>\u2060", one_line))


def chart(text: object) -> str:
    """`text` as it must be written for Plotly to show it literally."""
    return html.escape(str(text), quote=False)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float, decimals: int = 0) -> str:
    """Never rounds some to none, or nearly all to all."""
    step = 10.0 ** -(decimals + 2)
    if 1e-9 < share < step / 2:
        return f"under {step:.{decimals}%}"
    if 1 - step / 2 <= share < 1 - 1e-9:
        return f"over {1 - step:.{decimals}%}"
    return f"{max(share, 0):.{decimals}%}"


def number_like(value: float, largest: float) -> str:
    """With the decimals that give `largest` three digits, so that a column of them lines up."""
    decimals = 2 - math.floor(math.log10(largest)) if largest > 0 else 0
    return f"{value:,.{max(decimals, 0)}f}" if decimals < 9 else f"{value:.2e}"


def listing(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
