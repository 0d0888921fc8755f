"""What the client sends to each worker once: instances, and the users' code."""

import os
from collections.abc import Iterator
from typing import IO

CHUNK_BYTES = 16_000_000


class Payloads:
    """Kept in a file without a name, which goes with the client however that ends."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._places: dict[str, tuple[int, int]] = {}

    def put(self, key: str, content: bytes) -> None:
        if key not in self._places:
            self._places[key] = self._file.seek(0, os.SEEK_END), len(content)
            self._file.write(content)

    def chunks(self, key: str) -> Iterator[tuple[int, bytes]]:
        start, size = self._places[key]
        for offset in range(0, size, CHUNK_BYTES):
            self._file.seek(start + offset)
            yield offset, self._file.read(min(CHUNK_BYTES, size - offset))
