"""The line of Python that reads an analysis' data as the app did."""

from typing import Any

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.data.dataset import Dataset
from lagviz.reading.files import as_far_as_they_apply
from lagviz.reading.hints import Hints
from lagviz.storage.analysis import Origin
from lagviz.storage.snippets import call
from lagviz.storage.upload import PASTED, Part, Upload


def reading_line(origin: Origin) -> str | None:
    """None where `read` cannot say it in one call, or might not give the data that was saved."""
    if origin.example:
        return call("data", "example", origin.example)
    upload = origin.upload
    if not upload or not RESULTS.remember(
        ("reads back", origin.key, upload.key), lambda: _reads_back(upload, origin.data)
    ):
        return None
    names, hints = [part.file.name for part in upload.parts], _shared_hints(upload.parts)
    if PASTED in names or names != upload.names or hints is None:
        return None
    return call(
        "data",
        "read",
        names if len(names) > 1 else names[0],
        sites=upload.sites and upload.sites.name,
        crs=upload.crs,
        **hints,
    )


def _reads_back(upload: Upload, data: Dataset) -> bool:
    try:
        again = upload.read()
    except InputError:
        return False
    return digest(again.values, again.sites) == digest(data.values, data.sites)


def _shared_hints(parts: tuple[Part, ...]) -> dict[str, Any] | None:
    """Keywords that read every file as it was read. A named column counts for all files that have it."""
    if len(parts) == 1:
        return parts[0].hints
    given = [{name: hint for name, hint in part.hints.items() if hint is not None} for part in parts]
    shared = {name: hint for each in given for name, hint in each.items() if name != "value"}
    for part, own in zip(parts, given, strict=True):
        differing = {name for name, hint in shared.items() if own.get(name) != hint}
        # A zone does nothing to times that have an offset of their own.
        if "zone" not in own and part.arranged().offset is not None:
            differing.discard("zone")
        if differing:
            return None
    hinted = [name for part in parts for name in part.hints.get("value") or ()]
    used = [list(part.layout.value) if part.layout else [] for part in parts]
    # A file that was read by a guess may hold another file's column, and must then have its own named too.
    for wanted in (hinted, [name for each in used for name in each]):
        hints = Hints(header=shared.get("header"), value=list(dict.fromkeys(wanted)) or None)
        applied = [as_far_as_they_apply(hints, part.found()).value for part in parts]
        if all(
            found in (part.hints.get("value"), own)
            for part, found, own in zip(parts, applied, used, strict=True)
        ):
            return shared | {"value": hints.value}
    return None
