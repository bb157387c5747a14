"""The server's memory for data sets and results, bounded by bytes."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
MB = 2**20
_ENTRY_BYTES = 1024


class _Lease:
    pass


class Store:
    """Values by key. Past the budget the least recently used go; the newest stays whatever its size."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._building: dict[Hashable, threading.Lock] = {}
        self._lock = threading.RLock()

    def get(self, key: Hashable) -> Any:
        """The value, or None if there never was one or it has been dropped."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: object, nbytes: int) -> None:
        with self._lock:
            self.drop(key)
            self._entries[key] = value, nbytes + _ENTRY_BYTES
            self.nbytes += nbytes + _ENTRY_BYTES
            while self.nbytes > self.budget and len(self._entries) > 1:
                self.drop(next(iter(self._entries)))

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self.nbytes -= self._entries.pop(key, (None, 0))[1]

    def lease(self, key: Hashable) -> object:
        """A token. When it is collected, as with the session of a visitor who has left, the value is dropped."""
        token = _Lease()
        weakref.finalize(token, self.drop, key)
        return token

    def fetch(self, key: Hashable, build: Callable[[], T], size: Callable[[T], int]) -> T:
        """The stored value, built first if need be. Callers who ask at the same time share one build."""
        with self._lock:
            building = self._building.setdefault(key, threading.Lock())
        try:
            with building:
                value = self.get(key)
                if value is None:
                    value = build()
                    self.put(key, value, size(value))
                return value
        finally:
            with self._lock:
                self._building.pop(key, None)


SAMPLES = Store(320 * MB)
UPLOADS = Store(700 * MB)  # room for one data set at the dashboard's limit of 50 million cells
RESULTS = Store(150 * MB)
