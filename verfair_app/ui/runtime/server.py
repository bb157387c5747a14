"""What the server does besides drawing pages, whether `verfair` or `streamlit run app.py` started it."""

import importlib
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import lru_cache
from typing import Any

import streamlit as st

from ...base import hosts, text
from . import internals


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Say where the dashboard is, as the server starts. Streamlit's own welcome would ask an outside service."""
    internals.stay_offline()
    # After a restart, open tabs all reconnect at once, and pages that import side by side find packages half made.
    importlib.import_module("verfair_app.ui.frame")
    address = _address()
    url = _url(hosts.EVERYWHERE.get(address, address))
    print(f"VerFair is at {url}  (Ctrl-C stops it)", flush=True)
    if not hosts.is_loopback(address):
        warning = "There is no log-in: anyone who can reach this port can use it."
        if address in hosts.EVERYWHERE and not st.get_option("server.allowedHosts"):
            outside = _url(socket.gethostname())
            warning = f"Others can use {outside}, or this machine's address in place of its name. {warning}"
        print(warning, file=sys.stderr, flush=True)
    if "--open-browser" in sys.argv or not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


class HostCheck:
    """ASGI middleware that refuses a request under a name which is not this server's.

    Otherwise another site could point its own name at 127.0.0.1, and read a private server through its owner's
    browser. Streamlit's `server.allowedHosts` is obeyed, but alone it has no default and leaves a blank page.
    """

    def __init__(self, app: Callable[..., Awaitable[None]]) -> None:
        address = _address()
        usual = hosts.own_names(address) if hosts.is_loopback(address) else ["*"]
        self._app, self._allowed = app, st.get_option("server.allowedHosts") or usual

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        name = hosts.name_in(dict(scope.get("headers", ())).get(b"host", b"").decode("latin-1"))
        if scope["type"] == "lifespan" or hosts.is_among(name, self._allowed):
            await self._app(scope, receive, send)
            return
        refusal = _refusal(name)
        if scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            headers = [(b"content-type", b"text/plain; charset=utf-8"), (b"x-content-type-options", b"nosniff")]
            await send({"type": "http.response.start", "status": 403, "headers": headers})
            await send({"type": "http.response.body", "body": refusal.encode()})


# As Starlette takes them: the class, its arguments and its keywords.
MIDDLEWARE: list[Any] = [(HostCheck, (), {})]


@lru_cache(maxsize=100)
def _refusal(name: str) -> str:
    """Word a refusal, and log it the first time, since a browser keeps trying."""
    refusal = (
        f"VerFair refused a request for {text.shortened(name, 100)!r}, which is not one of this server's names. "
        "If it is your proxy's name, start verfair with --allow-host and that name, or add it to Streamlit's "
        "server.allowedHosts."
    )
    logging.getLogger(__name__).warning(refusal)
    return refusal


def _address() -> str:
    return st.get_option("server.address") or ""


def _url(name: str) -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = f"[{name}]" if ":" in name else name
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{path}".rstrip("/") + "/"
