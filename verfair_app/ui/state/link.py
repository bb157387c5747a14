"""The page's address. It is read once, as the visitor arrives, and from then on only written."""

from collections.abc import Callable, Collection
from typing import TypeVar
from urllib.parse import urlencode, urlsplit

import streamlit as st

from ...analysis.fitting import OPENED
from ...analysis.settings import Settings
from ...analysis.work import Work
from ...base.options import bad_link_note
from ...data import cache
from ...data.samples import SAMPLES
from ...relevance.surprise_package import how_to_install
from . import dataset_state, upload_keys, upload_link
from .dataset_state import Shelf, Visit
from .session import UPLOAD, default_data, note, this_run

T = TypeVar("T")


def read_first_address() -> None:
    """On a visitor's first run, start their visit on the work that the address holds."""
    state, opened = st.session_state, cache.OPENED
    if "visit" in state:
        return
    query = st.query_params.to_dict()
    query = opened.query | query if opened and "data" not in query else query
    work, notes = Work.from_query(query)
    works = {data: each for shelf in upload_keys.of_type(Shelf).values() for data, each in shelf.works.items()}
    if opened:
        works.setdefault(OPENED, Work.from_query(opened.query)[0])
    data = _data_in(query, notes)
    work = work.completed_from(works[data]) if data in works else work
    state.update(first_query=query, visit=Visit(work.changed(data=data), works, upload_keys.keys(), notes=notes))


def _data_in(query: dict[str, str], notes: list[str]) -> str:
    written, known, usual = query.get("data"), [*([OPENED] if cache.OPENED else []), *SAMPLES], next(iter(SAMPLES))
    if written == UPLOAD:
        return upload_link.linked(query, notes)
    if written in known:
        return written
    if written is not None:
        notes.append(bad_link_note("data", written, f"one of {', '.join([*known, UPLOAD])}"))
    elif query and default_data() not in (OPENED, usual):  # a link that names no data set was made on the usual one
        notes.append(f"This is {SAMPLES[default_data()].label} in place of {SAMPLES[usual].label}. {how_to_install()}")
    return default_data()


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


def write() -> None:
    """Put the work, and what this drawing has kept, in the address."""
    if st.query_params.to_dict() != (wanted := _query()):
        st.query_params.from_dict(wanted)


def address(settings: Settings) -> str:
    """The link to the first page as drawn so far, with every setting spelt out."""
    query = {name: value for name, value in _query().items() if name != "tab"}
    url, base = urlsplit(st.context.url or ""), str(st.get_option("server.baseUrlPath")).strip("/")
    root = url._replace(path=f"/{base}" if base else url.path.rstrip("/").removesuffix("/launch")).geturl()
    return f"{root.rstrip('/')}/?{urlencode(settings.plain_query() | query)}"


def _query() -> dict[str, str]:
    work = dataset_state.work()
    data = {} if work.data == next(iter(SAMPLES)) and not cache.OPENED else {"data": work.data}
    upload = upload_link.uploads().get(work.data)
    return (upload.to_query() if upload else data) | work.to_query() | this_run().query
