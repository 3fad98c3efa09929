"""How the hot loops are compiled with Numba."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_UNCOUNTED: dict[str, Any] = {**_OPTIONS, "_nrt": False}  # code that allocates nothing needs no reference counts
_SHARED = ("envelopes.py", "labels.py", "routes.py")  # what one file's compiled code takes from another
_STAMP = zlib.crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _SHARED))

inlined: Any = njit(forceinline=True, **_UNCOUNTED)
inner: Any = njit(**_UNCOUNTED)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it on disk.

    Numba notices a change to the function's own file only, so the others are stamped into its name.
    """
    function.__qualname__ += f"_{_STAMP:08x}"
    return njit(cache=True, **_OPTIONS)(function)
