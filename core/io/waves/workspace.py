"""The temporary and open files that reading a record needs."""

from __future__ import annotations

import tempfile
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...errors import FileError
from ..cf import open_cf
from .files import File
from .irregular import Irregular
from .layouts import Layout

_ROOM_FOR_COPIES = 4e9  # bytes
_MOST_OPEN = 64  # a file for every step must not use up the process's handles, of which macOS gives 256
_IDLE_TURNS = 4  # threads take turns, and none must close what another is about to read again
_held_handles = threading.Semaphore(128)  # besides those, for all the workspaces


class Workspace(ExitStack):
    """Threads may share one."""

    def __init__(self, check: Callable[[], None] = lambda: None) -> None:
        """`check` raises if the user has cancelled."""
        super().__init__()
        self.check = check
        self._folder: Path | None = None
        self._made = self._copied = 0
        self._irregular: Any = None
        self._copies: dict[File, tuple[Path, int]] = {}
        self._open: dict[File, tuple[Any, ExitStack]] = {}
        self._readers: Counter[File] = Counter()
        self._held: set[File] = set()
        self._turn = 0
        self._last_used: dict[File, int] = {}
        self._lock = threading.RLock()

    def __exit__(self, *details: Any) -> Any:
        for file in list(self._open):
            self._close(file)
        return super().__exit__(*details)

    def __reduce__(self) -> tuple[Callable[[], Workspace], tuple[()]]:
        """Another process opens the files for itself."""
        return Workspace, ()

    def __del__(self) -> None:
        """In a cluster's worker, or behind a user's Dataset, no `with` block closes it."""
        self.close()

    @property
    def has_spools(self) -> bool:
        """Whether a reader keeps data in temporary files, other than plain copies."""
        return self._made > self._copied

    @contextmanager
    def scratch_file(self, file: File) -> Iterator[tuple[Path, Any]]:
        """A new temporary file that is made from this one, open for writing. It lasts as long as the workspace."""
        try:
            if self._folder is None:
                self._folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="waveatlas-")))
            self._made += 1
            path = self._folder / str(self._made)
            with path.open("wb") as stream:
                yield path, stream
        except OSError as error:
            cause = f"it cannot be unpacked into {tempfile.gettempdir()} ({error.strerror})"
            raise FileError(file, cause, "Make room there") from error

    def plain(self, file: File) -> Path:
        """The file, or an unpacked copy of it, for a library that must seek."""
        with self._lock:
            if file in self._copies:
                return self._copies[file][0]
            if not file.is_packed:
                return file.path
            self._make_room()
            with self.scratch_file(file) as (path, copy):
                for block in file.blocks():
                    self.check()
                    copy.write(block)
                self._copies[file] = path, copy.tell()
                self._copied += 1
            return path

    def dataset(self, file: File) -> Any:
        """The Dataset of a NetCDF file or a Zarr store. It stays open, with its caches, until it is idle."""
        if file not in self._open:
            if len(self._open) - len(self._held) >= _MOST_OPEN:
                self._close(next(self._closable()))
            closer = ExitStack()
            opened = open_cf(file.path if file.path.is_dir() else self.plain(file), file)
            self._open[file] = closer.enter_context(opened), closer
        self._last_used[file] = self._turn
        return self._open[file][0]

    def hold(self, file: File) -> None:
        """Keep an open file open until it is first read. Opening it again costs as much as a million values."""
        # A packed file is open as a temporary copy, and on Windows so may be one with a name beyond ASCII.
        is_itself = file.path.is_file() and file not in self._copies and str(file.path.absolute()).isascii()
        if is_itself and file in self._open and file not in self._held and _held_handles.acquire(blocking=False):
            self._held.add(file)

    @contextmanager
    def using(self, file: File) -> Iterator[Any]:
        """The dataset, which no other thread closes meanwhile."""
        with self._lock:
            dataset = self.dataset(file)
            self._readers[file] += 1
            self._let_go(file)
        try:
            yield dataset
        finally:
            with self._lock:
                self._readers[file] -= 1

    def shared(self, layout: Layout) -> Layout:
        """One copy of a large mesh serves all its files."""
        if not isinstance(layout, Irregular):
            return layout
        if type(self._irregular) is not type(layout) or not layout.same_as(self._irregular):
            self._irregular = layout
        return self._irregular

    def close_idle(self) -> None:
        """Close what has not been asked for since some calls ago."""
        with self._lock:
            self._turn += 1
            for file in list(self._closable()):
                if self._turn - self._last_used[file] > _IDLE_TURNS:
                    self._close(file)

    def _closable(self) -> Iterator[File]:
        return (file for file in self._open if file not in self._held and not self._readers[file])

    def _let_go(self, file: File) -> None:
        if file in self._held:
            self._held.remove(file)
            _held_handles.release()

    def _close(self, file: File) -> None:
        self._let_go(file)
        self._open.pop(file)[1].close()

    def _make_room(self) -> None:
        for file in [file for file in self._copies if file not in self._open]:
            if sum(size for _, size in self._copies.values()) > _ROOM_FOR_COPIES:
                with suppress(OSError):
                    self._copies.pop(file)[0].unlink()
