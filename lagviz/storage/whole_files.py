"""Writing a file so that a crash leaves either the earlier one or the whole of the new."""

import os
import secrets
import time
from pathlib import Path

DRAFT_SUFFIX = ".draft"
# In seconds. On Windows a virus scanner holds a new file for a moment.
_WAITS = (0.05, 0.2, 0.5)


def write_whole(path: Path, content: bytes, mode: int = 0o666) -> None:
    """A file that it replaces keeps its mode."""
    draft = path.with_name(secrets.token_hex(8) + DRAFT_SUFFIX)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if path.is_file():
                draft.chmod(path.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for wait in _WAITS:
            try:
                draft.replace(path)
                return
            except PermissionError:
                time.sleep(wait)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
