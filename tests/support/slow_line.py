"""A relay on loopback that delays all traffic to one of our own test servers, as a distant host would."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .driving import Server


@contextmanager
def slow_line(server: Server, seconds: float) -> Iterator[str]:
    """Give the address of the server behind a delay of so many seconds each way."""
    loop = asyncio.new_event_loop()

    async def carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            while data := await source.read(2**20):
                loop.call_later(seconds, sink.write, data)
        loop.call_later(seconds, sink.close)

    async def connect(from_browser: asyncio.StreamReader, to_browser: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection("127.0.0.1", server.port)
        await asyncio.gather(carry(from_browser, to_server), carry(from_server, to_browser))

    threading.Thread(target=loop.run_forever, daemon=True).start()  # Playwright has this thread's loop
    relay = asyncio.run_coroutine_threadsafe(asyncio.start_server(connect, "127.0.0.1", 0), loop).result()
    try:
        yield f"http://127.0.0.1:{relay.sockets[0].getsockname()[1]}"
    finally:
        loop.call_soon_threadsafe(relay.close)
