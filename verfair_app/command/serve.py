"""Starting the dashboard's server."""

import importlib
import ipaddress
import os
import re
import runpy
import socket
import sys
import threading
import time
import webbrowser

from ..base.errors import InputError
from ..base.paths import SITE

FIRST_PORT = 8501
_PORTS_TRIED = 100


def serve(port: int | None, host: str = "127.0.0.1", open_browser: bool = True, base_path: str = "") -> int:
    """Run the dashboard until interrupted. Without a `port`, the first free one from 8501 is taken."""
    chosen, path = choose_port(port, host), base_path.strip("/")
    if not re.fullmatch(r"([A-Za-z0-9_~-][A-Za-z0-9._~-]*(/|$))*", path):
        raise InputError(
            f"--base-path must be plain words with slashes between, such as tools/verfair, not {base_path!r}."
        )
    from ..ui.runtime import internals

    internals.stay_offline()
    _warm_up()
    threading.Thread(target=_announce, args=(host, chosen, path, open_browser), daemon=True).start()

    # Streamlit reads the rest from .streamlit/config.toml beside the script. Unless it is headless, it may write in
    # the home folder.
    flags = [f"--server.port={chosen}", f"--server.address={host}", "--server.headless=true"]
    flags += [f"--server.baseUrlPath={path}"] if path else []
    arguments, sys.argv = sys.argv, ["streamlit", "run", str(SITE / "app.py"), *flags]
    try:
        runpy.run_module("streamlit", run_name="__main__")  # as `python -m streamlit` does
    except SystemExit as ending:
        if ending.code:
            raise
    finally:
        sys.argv = arguments
    return 0


def _announce(host: str, port: int, path: str, open_browser: bool) -> None:
    """Say where the dashboard is, once it listens. Streamlit would ask an outside service for the address."""
    here = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while not _answers(here, port):
        time.sleep(0.1)

    def address(name: str) -> str:
        return f"http://{f'[{name}]' if ':' in name else name}:{port}/{f'{path}/' if path else ''}"

    print(f"VerFair is at {address(here)}  (Ctrl-C stops it)", flush=True)
    if not _is_loopback(host):
        warning = "There is no log-in: anyone who can reach this port can use it."
        if here != host:
            outside = address(socket.gethostname())
            warning = f"Others can use {outside}, or this machine's address in place of its name. {warning}"
        print(warning, file=sys.stderr, flush=True)
    if open_browser:
        webbrowser.open(address(here))


def _warm_up() -> None:
    """Fit the default sample while the server and the browser start, so that the first visit need not wait."""
    from ..data import cache
    from ..data.samples import SAMPLES

    # Imported here and not on the thread: Plotly trips over a pandas that is still being imported.
    importlib.import_module("verfair_app.output.report")
    if cache.OPENED is None:
        threading.Thread(target=cache.sample, args=(next(iter(SAMPLES)),), daemon=True).start()


def choose_port(port: int | None, host: str) -> int:
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, not {port}.", code="bad-address")
    if not _can_listen(host, 0):
        raise InputError(f"--host {host} is not an address of this machine. Use 127.0.0.1, or 0.0.0.0 for all.")
    for candidate in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if port is None else [port]:
        if _can_listen(host, candidate):
            return candidate
    if port is None:
        raise InputError(f"Ports {FIRST_PORT} to {FIRST_PORT + _PORTS_TRIED - 1} are all in use. Pick one with --port.")
    raise InputError(f"Port {port} is in use or not allowed. Pick another with --port, or leave it out for a free one.")


def _can_listen(host: str, port: int) -> bool:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name != "nt":  # there it would also succeed on a port that is in use
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except (OSError, TypeError):
        return False
    return True


def _answers(host: str, port: int) -> bool:
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return probe.connect_ex((host, port)) == 0


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
