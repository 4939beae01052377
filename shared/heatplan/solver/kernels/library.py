"""Calls into the compiled kernels, which hatch_build.py makes. A call releases the interpreter's lock."""

import ctypes
import sys
import weakref
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
ShouldStop = Callable[[], bool]
Argument = int | float | Ints | Floats | ctypes.Structure | ShouldStop

_library = ctypes.CDLL(str(Path(__file__).with_name("kernels.dll" if sys.platform == "win32" else "libkernels.so")))
_Callback = ctypes.CFUNCTYPE(ctypes.c_int)


def call(kernel: str, *arguments: Argument) -> tuple[int, list[int]]:
    """Return what a kernel returned, and what it left in its `result` (see kernel.hpp)."""
    returned = _invoke(kernel, *arguments)
    result = np.empty(_invoke("result_length"), np.int64)
    _invoke("take_result", result)
    return returned, result.tolist()


def close_with(owner: object, kernel: str, handle: int) -> None:
    """Have a kernel free a handle once its owner is gone.

    The garbage collector may do that in the middle of another `call`, so it must leave that one's result alone.
    """
    weakref.finalize(owner, _invoke, kernel, handle).atexit = False


def address(array: Ints | Floats) -> ctypes.c_void_p:
    if array.dtype not in (np.int64, np.float64) or not array.flags.c_contiguous:
        raise TypeError("kernels take contiguous arrays of 64-bit numbers")
    return ctypes.c_void_p(array.ctypes.data)


def _invoke(kernel: str, *arguments: Argument) -> int:
    function = getattr(_library, kernel)
    function.restype = ctypes.c_int64
    return int(function(*map(_to_c, arguments)))


def _to_c(argument: Argument) -> object:
    if isinstance(argument, int):
        return ctypes.c_int64(argument)
    if isinstance(argument, float):
        return ctypes.c_double(argument)
    if isinstance(argument, np.ndarray):
        return address(argument)
    if isinstance(argument, ctypes.Structure):
        return ctypes.byref(argument)
    return _Callback(argument)
