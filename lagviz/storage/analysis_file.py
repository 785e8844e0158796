"""`save` and `load`: an analysis as one zip of JSON, Parquet and the files that were uploaded."""

import io
import json
import os
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from lagviz.core.errors import InputError
from lagviz.core.limits import ANALYSIS_SUFFIX
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.reading.decode.sources import ZIP_START, Archive, content_of
from lagviz.reading.limits import MOST_UNPACKED, check_unpacked
from lagviz.storage import parquet, upload
from lagviz.storage.analysis import Analysis, Origin
from lagviz.storage.codec import FAULTS, decoded, dumps, encoded
from lagviz.storage.upgrades import upgraded_pins
from lagviz.storage.whole_files import write_whole

VERSION = 3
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


def save(path: str | os.PathLike[str], data: Dataset | Analysis) -> None:
    """Write a Dataset with its raw data and recipe, or a whole analysis that was loaded.

    An earlier file at `path` is replaced only once the new one is complete.
    """
    files, left_out = _members(data if isinstance(data, Analysis) else Analysis.of(as_dataset(data)))
    try:
        write_whole(Path(path).expanduser().resolve(), _zipped(files))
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
    chain, origin = [analysis.data], analysis.origin
    while chain[0].raw is not None and chain[0].recipe is not None:
        chain.insert(0, chain[0].raw)
    facts = []
    files = {f"pins/{at}.json": pin.figure.encode() for at, pin in enumerate(analysis.pins)}
    for at, stage in enumerate(chain):
        stage_facts, tables = parquet.packed(stage)
        facts.append(stage_facts)
        files |= {f"data/{at}/{name}.parquet": content for name, content in tables.items()}
    entry, uploaded = upload.packed(origin.upload) if origin.upload else (None, {})
    manifest = {"version": VERSION, "title": origin.title, "about": origin.about, "data": facts}
    manifest |= {"prepared": analysis.data is not origin.data, **encoded(analysis), "upload": entry}

    def first(manifest: dict[str, Any]) -> dict[str, bytes]:
        # It comes first, which is how `is_analysis` tells the file from other zips.
        return {_MANIFEST: dumps(manifest, indent=1).encode()}

    if _size(whole := first(manifest) | files | uploaded) <= MOST_UNPACKED:
        return whole, False
    return first(manifest | {"upload": None, "upload_left_out": True}) | files, True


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
    if manifest["version"] < 3:
        manifest = _upgraded(manifest)
    stored, notes = _upload(manifest, archive)
    saved, source = (data, data.raw) if manifest["prepared"] and data.raw else (None, data)
    origin = Origin(source, str(manifest["title"]), str(manifest["about"]), stored)
    figures = [archive.read(f"pins/{at}.json").decode() for at in range(len(manifest["pins"]))]
    analysis = decoded(origin, manifest, figures)
    return replace(analysis, saved=saved, notes=(*analysis.notes, *notes))


def _upgraded(manifest: dict[str, Any]) -> dict[str, Any]:
    """Versions 1 and 2 name the recipe only if it is pending: if it could not be applied."""
    applied = manifest["pending"] is None
    recipe = manifest["data"][-1]["recipe"] if applied else manifest["pending"]
    return manifest | {"recipe": recipe or {}, "prepared": applied, "pins": upgraded_pins(manifest["pins"])}


def _upload(manifest: dict[str, Any], archive: Archive) -> tuple[upload.Upload | None, list[str]]:
    """Version 1 has none. A fault here costs only the upload, since the data does not depend on it."""
    if manifest.get("upload_left_out"):
        return None, [UPLOAD_LEFT_OUT]
    if manifest.get("upload") is None:
        return None, []
    try:
        return upload.unpacked(manifest["upload"], archive)
    except FAULTS:
        return None, [_UPLOAD_DAMAGED]
