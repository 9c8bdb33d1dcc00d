"""Where data wait between two stages: in memory while there is room, else in files that vanish with the process."""

from __future__ import annotations

import pickle  # nosec B403 - only what this process wrote, in a file without a name
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

_ROOM_IN_MEMORY = 450_000_000  # bytes
_ROOM_IN_A_FILE = 500_000_000  # a file's space comes back only when all its parts are taken


class SpillStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._in_memory = 0
        self._parts_in: dict[IO[bytes], int] = {}
        self._filling: IO[bytes] | None = None

    def put(self, part: Any) -> Callable[[], Any]:
        """Store a part that has `nbytes`, and return a function that gives it back, once."""
        with self._lock:
            if self._in_memory + part.nbytes <= _ROOM_IN_MEMORY:
                self._in_memory += part.nbytes
                return partial(self._from_memory, [part])
            file = self._filling
            if file is None or file.closed or file.seek(0, 2) > _ROOM_IN_A_FILE:
                file = self._filling = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            self._parts_in[file] = self._parts_in.get(file, 0) + 1
            place = file.tell()
            pickle.dump(part, file, pickle.HIGHEST_PROTOCOL)
            return partial(self._from_file, file, place)

    def close(self) -> None:
        for file in self._parts_in:
            with suppress(OSError):  # what a full disk did not take is no longer needed
                file.close()

    def _from_memory(self, box: list[Any]) -> Any:
        with self._lock:
            self._in_memory -= box[0].nbytes
        return box.pop()

    def _from_file(self, file: IO[bytes], place: int) -> Any:
        with self._lock:
            file.seek(place)
            part = pickle.load(file)  # nosec B301
            self._parts_in[file] -= 1
            if not self._parts_in[file]:
                del self._parts_in[file]
                file.close()
        return part
