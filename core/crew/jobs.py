"""What every crew offers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ..run import Run

Check = Callable[[], None]  # raises once the work is no longer wanted
Parts = dict[int, Any]
# Takes a task and its inputs. Gives a result for the caller, and parts that stay with the crew for later jobs.
Work = Callable[[Any, list[Any], Check], tuple[Any, Parts]]

_Started = TypeVar("_Started")


@dataclass(frozen=True)
class Job:
    task: Any
    inputs: Sequence[Any] = ()  # tickets for the parts of earlier jobs, each good for one use


class Crew(Protocol):
    def map(self, work: Work, jobs: Iterable[Job], run: Run) -> Iterator[tuple[Any, Parts]]:
        """Each job's result and the tickets for its parts, in the jobs' order."""

    def require(self, paths: Sequence[Path], run: Run) -> None:
        """Raise unless all of the crew can read these files."""


def ahead(started: Iterable[_Started], most: int) -> Iterator[_Started]:
    """Start only so many jobs before the first is taken, so that results do not pile up."""
    waiting: deque[_Started] = deque()
    for job in started:
        waiting.append(job)
        if len(waiting) >= most:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()
