"""The controls with which a visitor corrects what the reader understood."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ...reading.corrections import BEST, DECIMALS, KINDS, KNOWN_RATINGS, LAYOUTS, NONE, REPEATS, SEPARATORS
from ...reading.files.decoding import ENCODINGS
from ...reading.findings import Findings
from ..state import upload_state

_AUTOMATIC = "Automatic"


def main_choices(findings: Findings) -> None:
    """The choices that most often need a second look."""
    layout, offered = findings.chosen.get("layout"), findings.offered
    with st.container(horizontal=True):
        if len(offered.get("member", ())) > 1:
            _select(findings, "member", "File in the zip", "The file that holds the values.")
        if len(offered.get("sheet", ())) > 1:
            _select(findings, "sheet", "Sheet", "The sheet that holds the values.")
        if findings.rows:
            _select(findings, "layout", "Layout", "How the table is arranged.", LAYOUTS)
        if layout:
            _select(findings, "kind", "Kind of values", "This decides how the values become relevance.", KINDS)
        if offered.get("group_column"):
            _select(
                findings,
                "group_column",
                "Item groups",
                "Such as a brand or a genre. Groups can hold quotas.",
                optional=True,
            )
            _select(findings, "name_column", "Item names", "Shown on the pages in place of the ids.", optional=True)
    with st.container(horizontal=True):
        if layout in ("long", "lists"):
            _select(
                findings,
                "consumer_column",
                "Consumers",
                "The column that says who each row is about.",
                optional=layout == "lists",
            )
            _select(findings, "item_column", "Items", "The column that says what was rated, played or bought.")
            _select(
                findings,
                "value_column",
                "Values",
                "Ratings, scores or counts. None if each row is just a purchase or a click.",
                optional=True,
            )
            _select(
                findings, "time_column", "Time", "Decides which value of a repeated pair is the latest.", optional=True
            )
        elif layout and "consumer_column" in offered:
            _select(
                findings, "consumer_column", "Row labels", "The column that names the matrix's rows.", optional=True
            )


def further_choices(findings: Findings, *, opened: bool) -> None:
    with st.expander("File format and cleaning", opened, icon=":material/tune:", key=f"upload_format_{opened}"):
        with st.container(horizontal=True):
            separators = {name: name.replace("-", " ").capitalize() for name in SEPARATORS}
            if "sheet" not in findings.offered:
                _select(findings, "encoding", "Encoding", "Change it if accented letters look wrong.", ENCODINGS)
                _select(findings, "separator", "Separator", "What stands between the cells of a line.", separators)
            _select(
                findings, "decimal", "Decimal mark", "The other mark is then taken to separate thousands.", DECIMALS
            )
            found = findings.chosen.get("header_line", _AUTOMATIC)
            _number(
                "header_line", "Header line", "The line with the column names, or 0 for none.", 0, placeholder=found
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if findings.offered.get("items_encoding"):
                _select(
                    findings,
                    "items_encoding",
                    "Encoding of the items file",
                    "Change it if names look wrong.",
                    ENCODINGS,
                )
            if findings.offered.get("items_sheet"):
                _select(findings, "items_sheet", "Items sheet", "The sheet with the items' names and groups.")
            _select(
                findings, "repeats", "Repeated pairs", "For a consumer and item that come up more than once.", REPEATS
            )
            _select(findings, "best", "Best value", "Choose the lowest for distances.", BEST)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _text("where", "Use only these rows", "Such as event=view,buy or event!=skip. Join two with ;", "All")
            _text("missing_value", "Code for no value", "A number, such as 99, that stands for a gap.", "None")
            _switch("zero_is_missing", "0 means not rated", "Read every 0 as a gap to fill, not as a value.")
            _switch("skip_bad_rows", "Skip bad rows", "Leave out rows that cannot be read. The notes say how many.")
    if findings.chosen.get("kind") == "ratings":
        with (
            st.expander("Rating model (SVD)", icon=":material/model_training:", key="upload_model"),
            st.container(horizontal=True),
        ):
            _number("factors", "Factors", "How many hidden tastes the model may learn.", 1, 500)
            _number("epochs", "Epochs", "How many times it goes through the ratings.", 1, 200)
            _number(
                "learning_rate",
                "Learning rate",
                "How far each rating moves it.",
                0.0001,
                1.0,
                step=0.001,
                format="%.4f",
            )
            _number(
                "regularisation",
                "Regularisation",
                "Higher keeps it closer to averages.",
                0.0,
                10.0,
                step=0.01,
                format="%.3f",
            )
            _select(
                findings,
                "known_ratings",
                "Given ratings",
                "Automatic keeps them if they cover at least half the pairs.",
                KNOWN_RATINGS,
            )
    with (
        st.expander("Use only a sample", icon=":material/filter_alt:", key="upload_sample"),
        st.container(horizontal=True),
    ):
        _number(
            "sample_consumers",
            "Consumers",
            "A random sample, the same every time. With fewer than five per item, fairness reads low.",
            1,
            placeholder="All",
        )
        if upload_state.corrections().top_items:  # only an older link sets it
            _number("top_items", "Most-rated items", "Items with fewer values are left out.", 1, placeholder="All")


def _wiring(name: str, help_text: str) -> dict[str, Any]:
    """A new key after each change makes every control show what now holds."""
    key = f"correct_{name}_{upload_state.revision()}"

    def apply() -> None:
        value = st.session_state[key]
        upload_state.correct(**{name: None if value == "" else value})

    return {"key": key, "help": help_text, "on_change": apply}


def _select(
    findings: Findings,
    name: str,
    label: str,
    help_text: str,
    options: Mapping[str, str] | None = None,
    *,
    optional: bool = False,
) -> None:
    shown = dict(options or {each: each for each in findings.offered.get(name, ())})
    if optional:
        shown.setdefault(NONE, "(none)")
    current = getattr(upload_state.corrections(), name) or findings.chosen.get(name)
    if current is not None:
        shown.setdefault(current, current)
    index = None if current is None else list(shown).index(current)
    st.selectbox(label, list(shown), index, shown.__getitem__, placeholder=_AUTOMATIC, **_wiring(name, help_text))


def _number(name: str, label: str, help_text: str, low: float, high: float | None = None, **options: Any) -> None:
    st.number_input(label, low, high, getattr(upload_state.corrections(), name), **options, **_wiring(name, help_text))


def _switch(name: str, label: str, help_text: str) -> None:
    st.checkbox(label, getattr(upload_state.corrections(), name), **_wiring(name, help_text))


def _text(name: str, label: str, help_text: str, placeholder: str) -> None:
    st.text_input(label, getattr(upload_state.corrections(), name), placeholder=placeholder, **_wiring(name, help_text))
