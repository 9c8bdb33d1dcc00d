"""How much memory this process may use, and using it again."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

_ASSUMED = 8e9  # bytes, where the system does not tell
_LARGEST_ON_THE_HEAP = 32_000_000  # bytes; glibc's limit
_PROCESS, _GROUPS = Path("/proc/self"), Path("/sys/fs/cgroup")


def memory_limit() -> float:
    """In bytes: the least of the machine's memory, the container's limit and the process's own."""
    if sys.platform == "win32":
        return _ASSUMED
    return min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_process_limits(), *_group_limits())


def reuse_freed_memory() -> None:
    """Have glibc keep freed arrays for the next ones, and not fetch new pages from the system for each.

    It sets its thresholds by the largest block that has been freed (mallopt(3)). This one is never touched.
    """
    np.empty(_LARGEST_ON_THE_HEAP, np.uint8)


def _process_limits() -> Iterator[float]:
    """These count address space, of which the libraries already hold much."""
    import resource

    for kind, counter in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, used = resource.getrlimit(kind)[0], re.search(rf"{counter}:\s*(\d+) kB", _read(_PROCESS / "status"))
        yield float("inf") if limit == resource.RLIM_INFINITY else max(limit - (1024 * int(used[1]) if used else 0), 0)


def _group_limits() -> Iterator[float]:
    """Those of the process's control group and of its parents, in version 2 or 1."""
    for controllers, group in re.findall(r"(?m)^\d+:(|memory):/(.*)$", _read(_PROCESS / "cgroup")):
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            if (limit := _read(_GROUPS / controllers / folder / name).strip()).isdigit():
                yield int(limit)


def _read(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""
