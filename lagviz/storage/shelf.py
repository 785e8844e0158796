"""Every visitor's lines of work: in memory, and in a folder if the server has one.

A tab changes a line in place only while no other tab has it open and nobody else has changed it. Otherwise
the change starts a new line. So nothing that one tab does can destroy what another has.
"""

import re
import secrets
import threading
import time
from collections import defaultdict
from dataclasses import dataclass

from lagviz.core.errors import InputError
from lagviz.storage.analysis import Analysis
from lagviz.storage.folder import Folder, Line, state_of

KEPT_HOURS = 24
_MOST_BYTES = 2**30
_BYTES_PER_LINE = 2**16


@dataclass(frozen=True)
class _Held:
    owner: str
    line: Line
    analysis: Analysis
    is_on_disk: bool


class Shelf:
    """An `owner` names a visitor, and a `tab` one of their open tabs."""

    def __init__(self, folder: Folder | None = None, most_bytes: int = _MOST_BYTES) -> None:
        self.folder, self._most_bytes = folder, most_bytes
        # By owner and id, the one that was used longest ago first.
        self._memory: dict[tuple[str, str], _Held] = {}
        self._open: dict[str, set[str]] = defaultdict(set)
        self._lock = threading.RLock()

    def lines(self, owner: str, id: str = "*") -> tuple[list[Line], list[str]]:
        """The latest first, and notes on any that are skipped."""
        with self._lock:
            found, notes = self.folder.lines(owner, id) if self.folder else ([], [])
            # Another lagviz may use the same folder, so what is on disk counts where it can.
            unwritten = [
                held.line for held in self._own(owner) if not held.is_on_disk and id in ("*", held.line.id)
            ]
        by_id = {line.id: line for line in (*found, *unwritten)}
        return sorted(by_id.values(), key=lambda line: -line.used), notes

    def find(self, owner: str, id: str) -> Line | None:
        return next(iter(self.lines(owner, id)[0]), None) if re.fullmatch("[0-9a-f]{16}", id) else None

    def latest(self, owner: str) -> Line | None:
        """Of those that were used since the server started."""
        with self._lock:
            return next((held.line for held in reversed(self._own(owner))), None)

    def open(self, owner: str, id: str, tab: str) -> tuple[Line, Analysis]:
        with self._lock:
            line, held = self.find(owner, id), self._memory.get((owner, id))
            if line and held and held.line.state == line.state:
                self._hold(held)
            elif line and self.folder:
                self._hold(held := _Held(owner, line, self.folder.read(owner, id), is_on_disk=True))
            else:
                raise InputError("That analysis is damaged or gone, so it was not opened.")
            self._open[tab].add(id)
            return line, held.analysis

    def keep(
        self, owner: str, tab: str, before: Line | None, analysis: Analysis, page: str
    ) -> tuple[Line, str | None]:
        """`before` is the line as this tab last saw it. Returns it as it now is, and why it was not kept."""
        origin, state = analysis.origin, state_of(analysis)
        with self._lock:
            # Ids sort by age, which tells lines of one name apart.
            id = f"{time.time_ns() // 10**6:011x}{secrets.randbits(20):05x}"
            if (
                before
                and self.is_as_seen(owner, before)
                and (state == before.state or not self.is_shared(before.id, tab))
            ):
                id = before.id
            elif before:
                self._open[tab].discard(before.id)
            self._open[tab].add(id)
            line, problem = (
                Line(id, state, origin.title, origin.extent, page, len(analysis.pins), time.time()),
                None,
            )
            try:
                if self.folder:
                    self.folder.write(owner, line, analysis)
            except (OSError, InputError) as error:
                problem = str(getattr(error, "strerror", None) or error).rstrip(".")
            is_on_disk = bool(self.folder and not problem)
            if not self._hold(_Held(owner, line, analysis, is_on_disk)) and not is_on_disk:
                problem = problem or "The server has no room left"
            return line, problem and f"Your latest work could not be kept, so press Save. {problem}."

    def is_as_seen(self, owner: str, line: Line) -> bool:
        return (found := self.find(owner, line.id)) is not None and found.state == line.state

    def is_shared(self, id: str, tab: str) -> bool:
        """Whether another tab has it open, or had and may go back to it."""
        with self._lock:
            return any(id in ids for other, ids in self._open.copy().items() if other != tab)

    def delete(self, owner: str, line: Line, tab: str) -> bool:
        """Unless another tab has it, or has changed it. Says whether it did."""
        with self._lock:
            self._open[tab].discard(line.id)
            if self.is_shared(line.id, tab) or not self.is_as_seen(owner, line):
                return False
            self._memory.pop((owner, line.id), None)
            if self.folder:
                self.folder.remove(owner, line.id)
            return True

    def attend(self, tab: str, line: Line) -> None:
        with self._lock:
            self._open[tab].add(line.id)

    def close(self, tab: str) -> None:
        # Without the lock, which a long write may hold: the server's own thread calls this.
        self._open.pop(tab, None)

    def _own(self, owner: str) -> list[_Held]:
        return [held for held in self._memory.values() if held.owner == owner]

    def _hold(self, new: _Held) -> bool:
        """To make room it lets go of what is on disk, and of what was left long ago. Says whether it fits."""
        key, expired = (new.owner, new.line.id), time.time() - 3600 * KEPT_HOURS
        others = {name: held for name, held in self._memory.items() if name != key}
        spare = [
            name
            for name, held in others.items()
            if held.is_on_disk or (held.line.used < expired and not self.is_shared(held.line.id, ""))
        ]
        while others and _bytes([*others.values(), new]) > self._most_bytes:
            if not spare:
                if new.is_on_disk:
                    self._memory.pop(key, None)
                return False
            del others[spare.pop(0)]
        self._memory = others | {key: new}
        return True


def _bytes(lines: list[_Held]) -> int:
    """What several share counts once."""
    sizes = {held.analysis.origin.key: held.analysis.origin.bytes for held in lines}
    sizes |= {pin.key: len(pin.figure) for held in lines for pin in held.analysis.pins}
    return sum(sizes.values()) + _BYTES_PER_LINE * len(lines)
