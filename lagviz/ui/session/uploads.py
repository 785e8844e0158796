"""Opening the visitor's own files, and reading them again in another way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.drivers.opening_recipe import carried_over, opening_recipe
from lagviz.reading.files import combine
from lagviz.storage.analysis import Analysis, Origin
from lagviz.storage.analysis_file import from_bytes, is_analysis
from lagviz.storage.codec import FAULTS
from lagviz.storage.upload import File, Part, Upload, new_part
from lagviz.ui.session import lines
from lagviz.ui.session.tab import Attempt, analysis, tab, update


def latest() -> Attempt:
    """What was last tried, whether or not it could be read."""
    if attempt := tab().attempt:
        return attempt
    if upload := analysis().origin.upload:
        return Attempt(upload, is_new=False, opened=all(part.layout for part in upload.parts))
    return Attempt()


def add_data(files: Sequence[File], sites: File | None = None) -> None:
    """Files that this tab had open come back with their work. The last sites carry over only if they fit."""
    if any(is_analysis(file.name, file.content) for file in files):
        add_analysis(files)
        return
    before, new = latest(), Upload(tuple(map(new_part, files)))
    waiting = sites or (before.upload.sites if before.is_new else None)
    known = tab().lines_by_files.get(new.files, "")
    if not waiting and lines.shelf().find(tab().owner, known) and lines.reopen(known):
        return
    sites = waiting or before.upload.sites
    _try(Attempt(replace(new, sites=sites, crs=before.upload.crs if sites else None)))
    if sites and not waiting and latest().opened:
        # A problem is then one with sites that were never meant for this data.
        tab().attempt = replace(latest(), upload=analysis().origin.upload or new, problem=None)


def add_analysis(files: Sequence[File]) -> None:
    try:
        if len(files) > 1:
            raise InputError("A saved analysis cannot be joined with other files. Choose it alone.")
        found = from_bytes(files[0].content)
    except InputError as error:
        tab().attempt = Attempt(problem=f"{listing(file.name for file in files)} was not opened. {error}")
        return
    upload, notes = found.origin.upload, list(found.notes)
    if upload:
        upload = replace(upload, parts=tuple(_restored(part, notes) for part in upload.parts))
    origin = replace(found.origin, title=found.title or files[0].name, upload=upload)
    lines.start(replace(found, origin=origin, notes=tuple(notes)))


def _restored(part: Part, notes: list[str]) -> Part:
    """Its controls must be able to show how it was read. Adds to `notes`."""
    try:
        part.arranged()
    except InputError as error:
        notes.append(f"The data is as it was saved, but {part.file.name} can no longer be read. {error}")
    except FAULTS:
        notes.append(f"The data is as it was saved, but the settings for reading {part.file.name} are lost.")
        return Part(part.file)
    return part


def join_data(files: Sequence[File]) -> None:
    parts = latest().upload.parts
    _revise(len(parts), parts=(*parts, *map(new_part, files)))


def remove_shown() -> None:
    _revise(0, parts=tuple(part for at, part in enumerate(latest().upload.parts) if at != latest().shown))


def show(part: int) -> None:
    tab().attempt = replace(latest(), shown=part)


def add_sites(files: Sequence[File]) -> None:
    _revise(latest().shown, sites=files[0] if files else None, crs=None)


def add_sites_to_open_data(files: Sequence[File]) -> None:
    """Away from the Data page, a file that failed to open there is not the one meant."""
    discard()
    add_sites(files)


def set_crs(crs: int | str | None) -> None:
    _revise(latest().shown, crs=crs)


def set_hints(**hints: Any) -> None:
    shown, parts = latest().shown, list(latest().upload.parts)
    parts[shown] = Part(parts[shown].file, parts[shown].hints | hints)
    _revise(shown, parts=tuple(parts))


def discard() -> None:
    tab().attempt = None


def _revise(shown: int, **changes: Any) -> None:
    _try(Attempt(replace(latest().upload, **changes), latest().is_new, shown))


def _try(attempt: Attempt) -> None:
    """The current data changes only if every file can be read."""
    upload = attempt.upload
    for at, (name, part) in enumerate(zip(upload.names, upload.parts, strict=True)):
        try:
            part.arranged()
        except InputError as error:
            sheet = f"Sheet {part.hints['sheet']} of " if part.hints.get("sheet") else ""
            outcome = "cannot be read that way" if any(part.hints.values()) else "was not opened"
            attempt = replace(attempt, shown=at, problem=f"{sheet}{name} {outcome}. {error}")
    if upload.parts and not attempt.problem:
        try:
            attempt = replace(attempt, problem=_open(attempt), is_new=False, opened=True)
        except InputError as error:
            attempt = replace(attempt, problem=f"{listing(upload.names)} cannot be opened. {error}")
    tab().attempt = attempt


def _open(attempt: Attempt) -> str | None:
    """Returns what is wrong with the sites, if anything."""
    upload, problem, before = attempt.upload, None, analysis().origin.upload
    try:
        data = upload.read()
    except InputError as error:
        # If this reads, the fault lies with the sites.
        placeless = [replace(part.arranged(), sites=None) for part in upload.parts]
        data = combine(dict(zip(upload.names, placeless, strict=True)), None, None)
        problem = (
            f"{f'{upload.sites.name} was' if upload.sites else 'The coordinates were'} not used. {error}"
        )
        if not attempt.is_new and before and before.parts == upload.parts:
            return problem
        upload = Upload(upload.parts)
    origin = Origin(data, listing(upload.names, 2), upload=upload)
    if attempt.is_new:
        lines.start(Analysis(origin, opening_recipe(data)))
    else:
        update(origin=origin, recipe=carried_over(analysis().recipe, analysis().source, data))
    return problem
