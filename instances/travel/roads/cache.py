"""Arrays that are slow to make, kept between runs under a hash of what they are made from."""

import hashlib
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.cache import cache_folder

Arrays = tuple[NDArray[Any], ...]

MAX_BYTES = 2_000_000_000
SLOW_SECONDS = 0.2


def cached(make: Callable[[], Arrays], *content: str | NDArray[Any]) -> Arrays:
    """The arrays of `make`, from disk if `content` was seen before. Cache failures are ignored."""
    digest = hashlib.sha256(_own_source())
    for part in content:
        digest.update(repr(np.shape(part)).encode() + np.asarray(part).tobytes())
    path = cache_folder() / "roads" / f"{digest.hexdigest()[:32]}.npz"
    unreadable = suppress(OSError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile)
    with unreadable, path.open("rb") as file, np.load(file) as kept:
        path.touch()
        return tuple(kept[name] for name in kept.files)
    began = time.perf_counter()
    arrays = make()
    size = sum(array.nbytes for array in arrays)
    if time.perf_counter() - began >= SLOW_SECONDS and size <= MAX_BYTES / 2:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            _make_room(path.parent, size)
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                np.savez(written := Path(scratch, path.name), *arrays)
                written.replace(path)
    return arrays


def _make_room(folder: Path, size: int) -> None:
    """Evict the least recently used files until `size` more bytes fit."""
    for path in sorted(folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime):
        size += path.stat().st_size
        if size > MAX_BYTES:
            path.unlink(missing_ok=True)


@cache
def _own_source() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
