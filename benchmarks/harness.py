"""QGIS, the real files and the tests' helpers, for the benchmarks."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

from waveatlas.tools.headless import start_qgis

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("WAVEATLAS_DATA", ROOT.parent / "shared" / "data")).absolute()
KEPT = ROOT / ".run" / "bench"
ROUNDS = 5  # of a comparison, since a virtual machine is slowed in spells
sys.path.insert(0, str(ROOT / "tests"))

import coasts  # noqa: E402
import reference  # noqa: E402
import support  # noqa: E402

__all__ = ["DATA", "KEPT", "ROOT", "ROUNDS", "coasts", "figure", "quickest", "ratios", "reference", "start", "support"]


def start() -> None:
    start_qgis()
    warnings.simplefilter("ignore", DeprecationWarning)  # QGIS turns them on, and the libraries have their own


def quickest(work: Callable[[], object], repeats: int = 3) -> float:
    """In seconds."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def ratios(first: Sequence[float], second: Sequence[float], show: Callable[[float], str] = "{:.1f}".format) -> str:
    """The median and the range of the ratios of times that were taken in turn, so that a slow spell falls on both."""
    found = [one / other for one, other in zip(first, second)]
    return show(median(found)) + f" ({show(min(found))} to {show(max(found))})" * (len(found) > 1)


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"
