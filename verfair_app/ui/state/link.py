"""The page's address.

The sidebar's sliders are bound to the address by Streamlit. Other settings are read once from the opening address and
written back by name, since a control in a closed fold is not drawn, and a bound choice would be written as its label.
"""

from collections.abc import Callable, Collection
from typing import TypeVar
from urllib.parse import urlencode, urlsplit

import streamlit as st

from ...analysis.settings import Settings
from ...base.options import Options, bad_link_note
from ...data import cache
from ...data.policy import Policy, ShareTable
from . import upload_keys
from .session import note, this_run

T = TypeVar("T")
BOUND = ("alpha", "eta")
_OF_LEARN = ("lesson", "part", "step", "preset")


def read_first_address() -> None:
    """On a visitor's first run, keep the address and take the sidebar's settings from it."""
    state = st.session_state
    if "first_query" not in state:
        opening = st.query_params.to_dict()
        bad = Settings.out_of_range(opening)
        if cache.OPENED and "data" not in opening:
            opening = cache.OPENED.query | opening
        for table in upload_keys.of_type(ShareTable).values():  # one that is too long for a link
            with_table = Settings(policy=Policy(shares=table))
            if opening.get("shares") == with_table.to_query()["shares"]:
                opening["shares"] = with_table.to_query(whole=True)["shares"]
        settings, state.link_notes = Settings.from_query(opening)
        use_settings(settings)
        state.update(first_query=opening, first_policy=settings.policy)
        if bad:
            # A bound control reads the address itself, and would accept or choke on some bad values.
            st.query_params.from_dict({name: value for name, value in st.query_params.items() if name not in bad})
            st.rerun()
    if "next_alpha" in state:
        state.alpha = state.pop("next_alpha")
    if "next_settings" in state:
        use_settings(state.pop("next_settings"))
    for message in state.pop("link_notes", []):
        note(message)


def use_settings(settings: Settings) -> None:
    """Set the sidebar's plain controls, before they are drawn."""
    st.session_state.update({name: getattr(settings, name) for name in Settings.declared()})


def chosen_settings() -> Settings:
    """Read the sidebar's plain controls."""
    values = {name: st.session_state[name] for name in Settings.declared()}
    for name, each in Settings.declared().items():
        values[name] = round(values[name], each.decimals) if each.decimals else values[name]
        if name not in BOUND:
            keep(name, values[name], each.default)
    return Settings(**values)


def take(name: str) -> str | None:
    """The opening address's value for a parameter, the first time it is asked for."""
    return st.session_state.first_query.pop(name, None)


def restore(name: str, default: T, parse: Callable[[str], T], allowed: str) -> None:
    """Give `st.session_state[name]` its first value: the link's, or the default with a note if that is bad."""
    written = take(name)
    if written is not None:
        try:
            st.session_state[name] = parse(written)
        except ValueError:
            note(bad_link_note(name, written, allowed))
    if name not in st.session_state:
        st.session_state[name] = default


def restore_choice(name: str, options: Collection[str]) -> None:
    """Restore a choice among several names, of which the first is the default."""
    names = list(options)
    restore(name, names[0], lambda written: names[names.index(written)], "one of " + ", ".join(names))


def keep(name: str, value: object, default: object = None) -> None:
    """Put a parameter in the address for this drawing of the page, unless it has its default value."""
    if value != default:
        this_run().query[name] = str(value)


def carry_settings(has_sidebar: bool) -> None:
    """Keep the data set and the settings in the address of a page without the sidebar, so that a reload keeps them."""
    state, query = st.session_state, this_run().query
    if has_sidebar:
        settings = Settings(**{name: state[name] for name in BOUND})
        state.carried = query | Options.to_query(settings)
    else:
        query.update(
            state.get("carried") or {name: value for name, value in state.first_query.items() if name not in _OF_LEARN}
        )


def write(has_sidebar: bool) -> None:
    """Put this drawing's parameters in the address, but for those that a control writes itself."""
    had_sidebar, st.session_state.had_sidebar = st.session_state.get("had_sidebar", False), has_sidebar
    bound = BOUND if has_sidebar or had_sidebar else ()
    wanted = {name: value for name, value in this_run().query.items() if name not in bound}
    if had_sidebar and not has_sidebar and wanted != this_run().query:
        # The sidebar's controls own their parameters until a whole run has ended without them.
        _rerun_soon(drawn=[])
    present = {name: value for name, value in st.query_params.items() if name not in bound}
    if present != wanted:
        st.query_params.from_dict(wanted)


@st.fragment(run_every=0.1)
def _rerun_soon(drawn: list[bool]) -> None:
    if drawn:
        st.rerun()
    drawn.append(True)


def address(settings: Settings) -> str:
    """The link to the first page as drawn so far, with every setting spelt out."""
    query = {name: value for name, value in this_run().query.items() if name != "tab"}
    url, base = urlsplit(st.context.url or ""), str(st.get_option("server.baseUrlPath")).strip("/")
    root = url._replace(path=f"/{base}" if base else url.path.rstrip("/").removesuffix("/launch")).geturl()
    return f"{root.rstrip('/')}/?{urlencode(settings.to_query() | query)}"
