"""Visitors' work, kept in memory so that it outlives a refresh."""

import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

_MOST_TABS = 20


@dataclass(frozen=True)
class _Entry:
    work: dict[str, Any]
    sizes: Mapping[Hashable, int]
    seen: float


class Keeper:
    """By visitor and tab. Work goes once it is too old or, oldest first, once there is too much."""

    def __init__(self, most_bytes: int, most_seconds: float, clock: Callable[[], float] = time.time) -> None:
        self.most_bytes, self.most_seconds, self._clock = most_bytes, most_seconds, clock
        self._entries: dict[tuple[str, str], _Entry] = {}
        self._lock = threading.Lock()

    def keep(self, visitor: str, tab: str, work: dict[str, Any], sizes: Mapping[Hashable, int]) -> None:
        """`sizes` has the bytes of each part of the work. A part that several tabs share counts once."""
        with self._lock:
            self._entries.pop((visitor, tab), None)
            self._entries[visitor, tab] = _Entry(work, sizes, self._clock())
            for key in self._tabs(visitor)[:-_MOST_TABS]:
                del self._entries[key]
            self._trim()

    def find(self, visitor: str, tab: str | None) -> tuple[dict[str, Any] | None, bool]:
        """That tab's work or else the visitor's latest, if any; and whether it is that tab's."""
        with self._lock:
            self._trim()
            if entry := self._entries.get(key := (visitor, tab or "")):
                # A refreshed tab goes on under a new name, so its old one is the first that can go.
                self._entries = {key: entry} | self._entries
                return entry.work, True
            keys = self._tabs(visitor)
            return self._entries[keys[-1]].work if keys else None, False

    def forget(self, visitor: str) -> None:
        with self._lock:
            for key in self._tabs(visitor):
                del self._entries[key]

    def _tabs(self, visitor: str) -> list[tuple[str, str]]:
        return [key for key in self._entries if key[0] == visitor]

    def _trim(self) -> None:
        oldest = self._clock() - self.most_seconds
        self._entries = {key: entry for key, entry in self._entries.items() if entry.seen > oldest}
        while len(self._entries) > 1 and self._bytes() > self.most_bytes:
            del self._entries[next(iter(self._entries))]

    def _bytes(self) -> int:
        return sum(
            {part: size for entry in self._entries.values() for part, size in entry.sizes.items()}.values()
        )
