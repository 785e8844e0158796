"""`save` and `load`: an analysis as one zip of JSON, Parquet and the files that were uploaded."""

import io
import json
import os
import secrets
import warnings
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lagviz.core.errors import InputError
from lagviz.core.limits import ANALYSIS_SUFFIX
from lagviz.core.phrases import listing
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.project import parquet, stored_upload
from lagviz.project.analysis import Analysis, Pin
from lagviz.project.figure_json import check_figure
from lagviz.project.settings import changed_steps, choices_from, dumps, recipe_from
from lagviz.project.stored_upload import StoredUpload
from lagviz.reading.decode.sources import ZIP_START, Archive, content_of
from lagviz.reading.limits import MOST_UNPACKED, check_unpacked

VERSION = 2
UPLOAD_LEFT_OUT = (
    "The analysis was saved without the uploaded files, which would take it past the limit of 1 GB. "
    "To read them in another way later, upload them again."
)
_UPLOAD_DAMAGED = (
    "The uploaded files inside this analysis are damaged. The data is as it was saved. "
    "To read them in another way, upload them again."
)
_MANIFEST = "lagviz.json"
_DAMAGED = "The file is damaged, or is no saved lagviz analysis. Use another copy, or save it again."
# Whatever a missing, mistyped or misshapen part of the file can raise on its way in.
FAULTS = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    OSError,
    RecursionError,
    OverflowError,
    NotImplementedError,
)


def save(path: str | os.PathLike[str], data: Dataset | Analysis) -> None:
    """Write a Dataset with its raw data and recipe, or a whole analysis that was loaded.

    An earlier file at `path` is replaced only once the new one is complete.
    """
    files, left_out = _members(data if isinstance(data, Analysis) else Analysis(as_dataset(data)))
    content = _zipped(files)
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        try:
            with draft.open("xb") as file:
                if target.is_file():
                    draft.chmod(target.stat().st_mode)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    if left_out:
        warnings.warn(UPLOAD_LEFT_OUT, stacklevel=2)


def load(path: str | os.PathLike[str]) -> Analysis:
    """Open a saved analysis. Its Dataset is `.data`."""
    return from_bytes(content_of(path, MOST_UNPACKED))


def is_analysis(name: str, content: bytes) -> bool:
    return name.lower().endswith(ANALYSIS_SUFFIX) or (
        content.startswith(ZIP_START) and content[30:].startswith(_MANIFEST.encode())
    )


def as_bytes(analysis: Analysis) -> bytes:
    return _zipped(_members(analysis)[0])


def leaves_out_upload(analysis: Analysis) -> bool:
    return _members(analysis)[1]


def _members(analysis: Analysis) -> tuple[dict[str, bytes], bool]:
    """The files of the zip by name, and whether the upload was too large to be among them."""
    manifest, files = _without_upload(analysis)
    if analysis.upload:
        entry, uploaded = stored_upload.packed(analysis.upload)
        whole = _with_manifest(manifest | {"upload": entry}, files | uploaded)
        if _size(whole) <= MOST_UNPACKED:
            return whole, False
        manifest["upload_left_out"] = True
    return _with_manifest(manifest, files), manifest["upload_left_out"]


def _without_upload(analysis: Analysis) -> tuple[dict[str, Any], dict[str, bytes]]:
    chain = [analysis.data]
    while chain[0].raw is not None and chain[0].recipe is not None:
        chain.insert(0, chain[0].raw)
    facts = []
    files: dict[str, bytes] = {}
    for at, stage in enumerate(chain):
        stage_facts, tables = parquet.packed(stage)
        facts.append(stage_facts)
        files |= {f"data/{at}/{name}.parquet": content for name, content in tables.items()}
    files |= {f"pins/{at}.json": pin.figure.encode() for at, pin in enumerate(analysis.pins)}
    manifest = {
        "version": VERSION,
        "title": analysis.title,
        "about": analysis.about,
        "data": facts,
        "pending": analysis.pending and changed_steps(analysis.pending),
        "settings": analysis.settings,
        "pins": [
            {name: value for name, value in asdict(pin).items() if name != "figure"} for pin in analysis.pins
        ],
        "upload": None,
        "upload_left_out": False,
    }
    return manifest, files


def _with_manifest(manifest: dict[str, Any], files: dict[str, bytes]) -> dict[str, bytes]:
    # It comes first, which is how `is_analysis` tells the file from other zips.
    return {_MANIFEST: dumps(manifest, indent=1).encode(), **files}


def _size(files: dict[str, bytes]) -> int:
    return sum(map(len, files.values()))


def _zipped(files: dict[str, bytes]) -> bytes:
    check_unpacked(_size(files))
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, content in files.items():
            method = zipfile.ZIP_STORED if name.endswith(".parquet") else zipfile.ZIP_DEFLATED
            # The quickest level, as an upload may be hundreds of megabytes.
            archive.writestr(name, content, method, compresslevel=1)
    return sink.getvalue()


def from_bytes(content: bytes) -> Analysis:
    if not content.startswith(ZIP_START):
        raise InputError(_DAMAGED)
    archive = Archive(content)
    try:
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["version"] > VERSION:
            raise InputError(
                f"The file was saved by a newer lagviz, in format version {manifest['version']}. This one "
                f"reads up to version {VERSION}. Upgrade lagviz to open it."
            )
        return _analysis(manifest, archive)
    except InputError:
        raise
    except FAULTS as error:
        raise InputError(_DAMAGED) from error


def _analysis(manifest: dict[str, Any], archive: Archive) -> Analysis:
    data = None
    for at, facts in enumerate(manifest["data"]):
        paths = {name: f"data/{at}/{name}.parquet" for name in facts["tables"]}
        data = parquet.unpacked(facts, {name: archive.read(path) for name, path in paths.items()}, data)
    if data is None or manifest["version"] not in range(1, VERSION + 1):
        raise InputError(_DAMAGED)
    settings, unusable = choices_from(manifest["settings"])
    pending, notes = manifest["pending"], []
    if unusable:
        notes.append(f"Settings that could not be read are at their defaults: {listing(unusable)}.")
    upload, upload_notes = _upload(manifest, archive)
    return Analysis(
        data=data,
        title=str(manifest["title"]),
        about=str(manifest["about"]),
        settings=settings,
        pins=tuple(
            pin_from(entry, archive.read(f"pins/{at}.json").decode())
            for at, entry in enumerate(manifest["pins"])
        ),
        pending=None if pending is None else recipe_from(pending, list(data.values.columns)),
        notes=(*notes, *upload_notes),
        upload=upload,
    )


def _upload(manifest: dict[str, Any], archive: Archive) -> tuple[StoredUpload | None, list[str]]:
    """Version 1 has none. A fault here costs only the upload, since the data does not depend on it."""
    if manifest.get("upload_left_out"):
        return None, [UPLOAD_LEFT_OUT]
    if manifest.get("upload") is None:
        return None, []
    try:
        return stored_upload.unpacked(manifest["upload"], archive)
    except (InputError, *FAULTS):
        return None, [_UPLOAD_DAMAGED]


def pin_from(entry: dict[str, Any], figure: str) -> Pin:
    check_figure(figure)
    return Pin(
        figure=figure,
        settings=tuple((str(name), str(value)) for name, value in entry["settings"]),
        notes=tuple(map(str, entry["notes"])),
        **{name: str(entry[name]) for name in ("title", "caption", "page", "finding", "code")},
    )
