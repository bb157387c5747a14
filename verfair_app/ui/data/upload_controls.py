"""The controls with which a visitor corrects what the reader understood."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ...reading.corrections import BEST, DECIMALS, KINDS, KNOWN_RATINGS, LAYOUTS, NONE, REPEATS, SEPARATORS
from ...reading.files.decoding import ENCODINGS
from ...reading.findings import Findings
from ..state import upload_state

_AUTOMATIC = "Automatic"
# Each control's label and help, by its field of `Corrections`.
_WORDS = {
    "member": ("File", "Which of the files holds the values."),
    "sheet": ("Sheet", "The sheet that holds the values."),
    "layout": ("Layout", "How the table is arranged."),
    "kind": ("Kind of values", "This decides how the values become relevance."),
    "group_column": ("Item groups", "Such as a brand or a genre. Groups can hold quotas."),
    "name_column": ("Item names", "Shown on the pages in place of the ids."),
    "consumer_column": ("Consumers", "The column that says who each row is about."),
    "item_column": ("Items", "The column that says what was rated, played or bought."),
    "value_column": ("Values", "Ratings, scores or counts. None if each row is just a purchase or a click."),
    "time_column": ("Time", "Decides which value of a repeated pair is the latest."),
    "encoding": ("Encoding", "Change it if accented letters look wrong."),
    "separator": ("Separator", "What stands between the cells of a line."),
    "decimal": ("Decimal mark", "The other mark is then taken to separate thousands."),
    "header_line": ("Header line", "The line with the column names, or 0 for none."),
    "items_encoding": ("Encoding of the items file", "Change it if names look wrong."),
    "items_sheet": ("Items sheet", "The sheet with the items' names and groups."),
    "repeats": ("Repeated pairs", "For a consumer and item that come up more than once."),
    "best": ("Best value", "Choose the lowest for distances."),
    "where": ("Use only these rows", "Such as event=view,buy or event!=skip. Join two with ;"),
    "missing_value": ("Code for no value", "A number, such as 99, that stands for a gap."),
    "zero_is_missing": ("0 means not rated", "Read every 0 as a gap to fill, not as a value."),
    "skip_bad_rows": ("Skip bad rows", "Leave out rows that cannot be read. The notes say how many."),
    "factors": ("Factors", "How many hidden tastes the model may learn."),
    "epochs": ("Epochs", "How many times it goes through the ratings."),
    "learning_rate": ("Learning rate", "How far each rating moves it."),
    "regularisation": ("Regularisation", "Higher keeps it closer to averages."),
    "known_ratings": ("Given ratings", "Automatic keeps them if they cover at least half the pairs."),
    "sample_consumers": (
        "Consumers",
        "A random sample, the same every time. With fewer than five per item, fairness reads low.",
    ),
    "top_items": ("Most-rated items", "Items with fewer values are left out."),
}


def main_choices(findings: Findings) -> None:
    """Draw the choices that most often need a second look."""
    layout, offered, select = findings.chosen.get("layout"), findings.offered, partial(_select, findings)
    with st.container(horizontal=True):
        for name in ("member", "sheet"):
            # One part of a joined table is not the data.
            if len(offered.get(name, ())) > 1 and not (name == "member" and findings.is_joined):
                select(name)
        if findings.rows:
            select("layout", LAYOUTS)
        if layout:
            select("kind", KINDS)
        if offered.get("group_column"):
            select("group_column", optional=True)
            select("name_column", optional=True)
    with st.container(horizontal=True):
        if layout in ("long", "lists"):
            select("consumer_column", optional=layout == "lists")
            select("item_column")
            select("value_column", optional=True)
            select("time_column", optional=True)
        elif layout and "consumer_column" in offered:
            select(
                "consumer_column", optional=True, label="Row labels", help="The column that names the matrix's rows."
            )


def further_choices(findings: Findings, *, opened: bool) -> None:
    select = partial(_select, findings)
    with st.expander("File format and cleaning", opened, icon=":material/tune:", key=f"upload_format_{opened}"):
        with st.container(horizontal=True):
            if "sheet" not in findings.offered:
                select("encoding", ENCODINGS)
                select("separator", {name: name.replace("-", " ").capitalize() for name in SEPARATORS})
            select("decimal", DECIMALS)
            found = findings.chosen.get("header_line", _AUTOMATIC)
            _input(st.number_input, "header_line", min_value=0, placeholder=found)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if findings.offered.get("items_encoding"):
                select("items_encoding", ENCODINGS)
            if findings.offered.get("items_sheet"):
                select("items_sheet")
            select("repeats", REPEATS)
            select("best", BEST)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _input(st.text_input, "where", placeholder="All")
            _input(st.text_input, "missing_value", placeholder="None")
            _input(st.checkbox, "zero_is_missing")
            _input(st.checkbox, "skip_bad_rows")
    if findings.chosen.get("kind") == "ratings":
        model = st.expander("Rating model (SVD)", icon=":material/model_training:", key="upload_model")
        with model.container(horizontal=True):
            _input(st.number_input, "factors", min_value=1, max_value=500)
            _input(st.number_input, "epochs", min_value=1, max_value=200)
            _input(st.number_input, "learning_rate", min_value=0.0001, max_value=1.0, step=0.001, format="%.4f")
            _input(st.number_input, "regularisation", min_value=0.0, max_value=10.0, step=0.01, format="%.3f")
            select("known_ratings", KNOWN_RATINGS)
    with st.expander("Use only a sample", icon=":material/filter_alt:", key="upload_sample").container(horizontal=True):
        _input(st.number_input, "sample_consumers", min_value=1, placeholder="All")
        if upload_state.upload().corrections.top_items:  # only an older link sets it
            _input(st.number_input, "top_items", min_value=1, placeholder="All")


def _arguments(name: str) -> dict[str, Any]:
    """The arguments that tie a control to a correction. A new key after each change makes it show what now holds."""
    key, (label, help_text) = f"correct_{name}_{upload_state.upload().revision}", _WORDS[name]

    def apply() -> None:
        value = st.session_state[key]
        upload_state.correct(**{name: None if value == "" else value})

    return {"label": label, "key": key, "help": help_text, "on_change": apply}


def _select(
    findings: Findings, name: str, options: dict[str, str] | None = None, *, optional: bool = False, **words: Any
) -> None:
    shown = dict(options or {each: each for each in findings.offered.get(name, ())})
    if optional:
        shown.setdefault(NONE, "(none)")
    current = getattr(upload_state.upload().corrections, name) or findings.chosen.get(name)
    if current is not None:
        shown.setdefault(current, current)
    index, arguments = None if current is None else list(shown).index(current), _arguments(name) | words
    st.selectbox(options=list(shown), index=index, format_func=shown.__getitem__, placeholder=_AUTOMATIC, **arguments)


def _input(widget: Callable[..., object], name: str, **options: Any) -> None:
    widget(value=getattr(upload_state.upload().corrections, name), **options, **_arguments(name))
