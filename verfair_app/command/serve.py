"""Starting the dashboard's server."""

import importlib
import ipaddress
import os
import runpy
import socket
import sys
import threading

from ..base.errors import InputError
from ..base.paths import SITE

FIRST_PORT = 8501
_PORTS_TRIED = 100


def serve(port: int | None, host: str = "127.0.0.1", open_browser: bool = True) -> int:
    """Run until interrupted. Without a `port`, the first free one from 8501 is taken."""
    chosen = choose_port(port, host)
    if not _is_loopback(host):
        print(f"Serving on {host}. There is no log-in: anyone who can reach this port can use it.", file=sys.stderr)
    _warm_up()

    # Streamlit reads the rest from .streamlit/config.toml beside the script.
    flags = [f"--server.port={chosen}", f"--server.address={host}"]
    if not open_browser:
        flags.append("--server.headless=true")
    arguments, sys.argv = sys.argv, ["streamlit", "run", str(SITE / "app.py"), *flags]
    try:
        runpy.run_module("streamlit", run_name="__main__")  # as `python -m streamlit` does
    except SystemExit as ending:
        if ending.code:
            raise
    finally:
        sys.argv = arguments
    return 0


def _warm_up() -> None:
    """Fit the default sample while the server and the browser start, so that the first visit need not wait."""
    from ..data.open_data import sample
    from ..data.samples import SAMPLES

    # Imported here and not on the thread: Plotly trips over a pandas that is still being imported.
    importlib.import_module("verfair_app.output.report")
    threading.Thread(target=sample, args=(next(iter(SAMPLES)),), daemon=True).start()


def choose_port(port: int | None, host: str) -> int:
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, not {port}.")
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


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
