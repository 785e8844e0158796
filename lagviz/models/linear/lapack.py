"""The few LAPACK and BLAS routines that the sweep spends its time in, called so that other threads can run.

SciPy's own wrappers hold Python's lock. These are the same routines, from its table for compiled callers.
Matrices are float64, and each of their columns is contiguous.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np

_QR_BLOCK = 32
_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_capsule_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def triangularise(matrix: np.ndarray) -> None:
    """Leaves the R of its QR factorisation in the upper triangle."""
    rows, columns = matrix.shape
    block = min(_QR_BLOCK, rows, columns)
    reflectors, work = np.empty((block, columns), order="F"), np.empty(block * columns)
    _call("dgeqrt", rows, columns, block, matrix, reflectors, work, 0)


def solve_triangular(
    matrix: np.ndarray, wanted: np.ndarray, *, lower: bool, transposed: bool = False
) -> None:
    """Overwrites `wanted`. Only that triangle is read."""
    assert len(matrix) == matrix.shape[1] == len(wanted)
    _call(
        "dtrsm",
        b"L",
        b"L" if lower else b"U",
        b"T" if transposed else b"N",
        b"N",
        *wanted.shape,
        1.0,
        matrix,
        wanted,
    )


def factorise(lower: np.ndarray) -> bool:
    """Leaves its Cholesky factor in the lower triangle. Says whether the matrix was positive definite."""
    return _call("dpotrf", b"L", len(lower), lower, 0) == 0


def reciprocal_condition(upper: np.ndarray) -> float:
    """An estimate for the upper triangle, in the 1-norm."""
    found, work, whole = np.zeros(1), np.empty(3 * len(upper)), np.empty(len(upper))
    _call("dtrcon", b"1", b"U", b"N", len(upper), upper, found, work, whole, 0)
    return found[0]


def add_products(lower: np.ndarray, columns: np.ndarray) -> None:
    """Adds columns @ columns.T to the lower triangle."""
    assert len(lower) == len(columns) == lower.shape[1]
    _call("dsyrk", b"L", b"N", *columns.shape, 1.0, columns, 1.0, lower)


def solve_positive(lower: np.ndarray, wanted: np.ndarray) -> bool:
    """By Cholesky, overwriting both. Says whether the matrix was positive definite."""
    assert len(lower) == lower.shape[1] == len(wanted)
    return _call("dposv", b"L", *wanted.shape, lower, wanted, 0) == 0


@cache
def _routine(name: str) -> tuple[Callable[..., None], type]:
    """With its type of integer."""
    from scipy.linalg import cython_blas, cython_lapack

    capsule = (cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__)[name]
    signature = _capsule_name(capsule)
    wide = b"int64" in signature or b"long" in signature
    return ctypes.CFUNCTYPE(None)(
        _capsule_address(capsule, signature)
    ), ctypes.c_int64 if wide else ctypes.c_int


def _call(name: str, *arguments: object) -> int:
    """A matrix is followed by its leading dimension. Returns the last integer, which is LAPACK's verdict."""
    routine, integer = _routine(name)
    pointers: list[object] = []
    last = integer()
    for each in arguments:
        if isinstance(each, np.ndarray):
            assert each.dtype == np.float64 and (each.strides[0] == 8 or len(each) == 1)
            pointers.append(ctypes.c_void_p(each.ctypes.data))
            if each.ndim == 2:
                pointers.append(ctypes.byref(integer(max(each.strides[1] // 8, len(each)))))
        elif isinstance(each, bytes):
            pointers.append(each)
        else:
            pointers.append(
                ctypes.byref(ctypes.c_double(each) if isinstance(each, float) else (last := integer(each)))
            )
    routine(*pointers)
    return last.value
