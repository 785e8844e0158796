"""Analyses on disk. The data is a `.lagviz` file, written once; each piece of work on it is a JSON file.

The name of that is made of digests of its data, its owner and its content. So equal work is kept once, and
opening a file afresh never overwrites earlier work on it.
"""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from lagviz.core.cache import digest
from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.keeping.folder import ANALYSES, WORK_SUFFIX, Folder, data_of, mark_used
from lagviz.project.analysis import Analysis, Pin
from lagviz.project.analysis_file import FAULTS, as_bytes, load, pin_from
from lagviz.project.settings import changed_steps, choices_from, dumps, recipe_from

VERSION = 1
MOST_ANALYSES = 50


@dataclass(frozen=True, eq=False)
class Work:
    """`data` has no recipe, settings or pins. `source` is what else the app needs to know of it, as JSON."""

    data: Analysis
    source: dict[str, Any]
    recipe: Recipe = field(default_factory=Recipe)
    choices: dict[str, Any] = field(default_factory=dict)
    pins: tuple[Pin, ...] = ()
    page: str = ""

    @cached_property
    def content(self) -> dict[str, Any]:
        return {
            "title": self.data.title,
            "source": self.source,
            "recipe": changed_steps(self.recipe),
            "choices": self.choices,
            "pins": [asdict(pin) for pin in self.pins],
        }

    def name(self, owner: str) -> str:
        upload = self.data.upload
        files = upload and (
            [(file.name, file.key, hints) for file, hints in upload.parts],
            upload.sites and (upload.sites.name, upload.sites.key),
            upload.crs,
        )
        data = _short(dumps([self.source, self.data.title, self.data.about, files]))
        return f"{data}-{_short(owner)}-{_short(dumps(self.content, sort_keys=True))}{WORK_SUFFIX}"


@dataclass(frozen=True)
class Recent:
    name: str
    title: str
    page: str
    pins: int
    used: float


class KeptAnalyses:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._unreadable: set[str] = set()

    def write(self, owner: str, work: Work, replaced: str | None) -> None:
        """`replaced` names the state that this work was in before."""
        path = self._path(work.name(owner))
        content = dumps({"version": VERSION, "page": work.page, **work.content}).encode()
        if data_of(path).name in self._unreadable or not data_of(path).is_file():
            self._folder.write(ANALYSES, data_of(path).name, [as_bytes(work.data)])
        self._folder.write(ANALYSES, path.name, [content])
        self._unreadable -= {path.name, data_of(path).name}
        if replaced and replaced != path.name:
            self.remove(replaced)
        for name in self.names(owner)[MOST_ANALYSES:]:
            self.remove(name)

    def names(self, owner: str) -> list[str]:
        """The latest first."""
        entries = self._folder.entries(ANALYSES, WORK_SUFFIX)
        return [each.path.name for each in reversed(entries) if f"-{_short(owner)}-" in each.path.name]

    def recent(self, owner: str) -> tuple[list[Recent], list[str]]:
        """The latest first, and notes on those that are skipped."""
        found, damaged, newer = [], 0, 0
        for path in map(self._path, self.names(owner)):
            try:
                each = _summary(path, path.stat().st_mtime, path.stat().st_size)
                if {path.name, data_of(path).name} & self._unreadable or not _is_whole(data_of(path)):
                    raise ValueError(path)
                found.append(each)
            except _NewerError:
                newer += 1
            except FAULTS:
                damaged += path.exists()
        reasons = {"damaged": damaged, "written by a newer lagviz": newer}
        return found, [_skipped(count, reason) for reason, count in reasons.items() if count]

    def read(self, name: str) -> Work:
        path = self._path(name)
        data = self._or_skipped(data_of(path), load)

        def work(path: Path) -> Work:
            content = _content(path)
            return Work(
                data,
                dict(content["source"]),
                recipe_from(content["recipe"], list(data.data.values.columns)),
                choices_from(content["choices"])[0],
                tuple(pin_from(entry, entry["figure"]) for entry in content["pins"]),
                str(content["page"]),
            )

        found = self._or_skipped(path, work)
        mark_used(path)
        return found

    def remove(self, name: str) -> None:
        self._folder.remove_work(self._path(name))

    def _or_skipped(self, path: Path, read: Callable[[Path], Any]) -> Any:
        try:
            return read(path)
        except (InputError, _NewerError, *FAULTS) as error:
            self._unreadable.add(path.name)
            raise InputError("That analysis is damaged or gone, so it was skipped.") from error

    def _path(self, name: str) -> Path:
        return self._folder.path / ANALYSES / name


class _NewerError(Exception):
    pass


def _content(path: Path) -> dict[str, Any]:
    content = json.loads(path.read_bytes())
    if content["version"] > VERSION:
        raise _NewerError
    return content


@lru_cache(4 * MOST_ANALYSES)
def _summary(path: Path, used: float, size: int) -> Recent:
    """Data lists these at every redraw, and pins can make them large."""
    content = _content(path)
    return Recent(path.name, str(content["title"]), str(content["page"]), len(content["pins"]), used)


def _is_whole(data: Path) -> bool:
    """A zip that was cut short has lost its index. Other damage shows on opening."""
    return zipfile.is_zipfile(data)


def _skipped(count: int, reason: str) -> str:
    return f"Skipped as {reason}: {count:,} kept {'analysis' if count == 1 else 'analyses'}."


def _short(text: str) -> str:
    return digest(text.encode(errors="replace"))[:16]
