"""Letting the process reuse the memory that it frees."""

import ctypes
import platform

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_MOST_SPARE_BYTES, _LARGEST_REUSED_BYTES = 2**28, 2**25


def reuse_freed_memory() -> None:
    """glibc hands large arrays back to the system, and each new one then costs a fault per page.

    This holds for the whole process, so only the app asks for it.
    """
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_MMAP_THRESHOLD, _LARGEST_REUSED_BYTES)
        library.mallopt(_TRIM_THRESHOLD, _MOST_SPARE_BYTES)
