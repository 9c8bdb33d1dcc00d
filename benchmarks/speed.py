"""The tables of docs/speed.md: `python3 run bench [study] [climate] [real] [refraction] [extremes] [growth] [scale]`.

All of them take about an hour. The synthetic hindcasts and the release are kept in .run/bench/ for the next run, and
take 3 GB.
"""

from __future__ import annotations

import multiprocessing
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import distributed
import extremes
import netCDF4
import refraction
import study
from harness import DATA, KEPT, ROUNDS, figure, quickest, ratios, start, support
from hindcasts import SCALES, write_hindcast
from swan import run_swan

YEAR = 2922  # three-hourly steps
IROISE = ["hs", "t0m1", "dir", "spr", "fp", "dpt", "uwnd", "vwnd"]
IROISE += [f"{name}{number}" for name in ("phs", "ptp", "pdir") for number in range(3)]
REAL = {"era5-colombia": ("swh", "mwp", "mwd"), "ww3-iroise": IROISE}

Row = tuple[str, list[float], str, list[float]]  # the work and its seconds in each round; the other way and its seconds


def hindcast(rows: int, columns: int, steps: int, by_point: bool = False, memory: float = 0.9) -> Path:
    folder = KEPT / f"{rows}x{columns}x{steps}-{memory}{'-by-point' * by_point}"
    if not folder.exists():
        write_hindcast(unfinished := folder.with_suffix(".unfinished"), rows, columns, steps, by_point, memory=memory)
        unfinished.rename(folder)
    return folder


def beside_reading(title: str, folder: Path, *variables: str) -> Row:
    """`waveclimate`, in turn with netCDF4 reading and unpacking those variables."""

    def read() -> None:
        for file in sorted(folder.glob("*.nc")):
            with netCDF4.Dataset(file) as dataset:
                for name in variables:
                    dataset[name][:]

    rounds = [(quickest(read, 1), quickest(lambda: support.climate(folder), 1)) for _ in range(1 + ROUNDS)]
    theirs, ours = map(list, zip(*rounds[1:]))  # the first has the imports, and fills the disk's cache
    return f"`waveclimate`, {title}", ours, "netCDF4 reading them", theirs


def climate() -> Iterator[Row]:
    for title, waves in (
        ("chunked by point", hindcast(80, 80, 15_625, True)),
        ("chunked by step", hindcast(80, 80, 15_625)),
        ("chunked by step, with no memory from step to step", hindcast(80, 80, 15_625, memory=0)),
    ):
        yield beside_reading(f"100 million sea states, {title}", waves, *SCALES)


def real() -> Iterator[Row]:
    for name, variables in REAL.items() if DATA.is_dir() else ():
        yield beside_reading(f"real files: {name}", DATA / "grids" / name, *variables)


def beside_swan() -> Iterator[Row]:
    island = refraction.synthetic_island(150)
    ours = min(refraction.timed_climate(island, 200) for _ in range(3))
    theirs = run_swan(-island, (200, 200), 3, 10, 40, 12)
    yield "a whole climate with breaking and wind, 150 × 150 cells", [ours], "SWAN, for one sea state", [theirs[1]]


def beside_scipy() -> Iterator[Row]:
    theirs, fit, whole = extremes.speeds()
    yield "GEV fits with intervals, 2,100 cells of 30 years", [fit], "SciPy's, without intervals", [theirs]
    yield "`extremewaves`, the same from file to file", [whole], "SciPy's, without intervals", [theirs]


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float
    nodes: int
    steps: int
    bytes: int


def cost(parameters: dict[str, Any]) -> Cost:
    """In a process of its own, so that the peak memory is this case's."""
    start()
    support.climate(hindcast(2, 2, 8), name="first.nc")  # which imports the libraries
    runs = []
    for _ in range(2):  # the first may wait for the disk
        began = time.process_time()
        runs.append((quickest(lambda: support.climate(**parameters), 1), time.process_time() - began))
    path = Path(parameters.get("name", "climate.nc"))
    with netCDF4.Dataset(path) as stored:
        sizes = [len(stored.dimensions[name]) for name in ("node", "step")]
    # The peak that getrusage reports can be the parent's.
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return Cost(*min(runs), int(peak.split()[1]) / 1e6, *sizes, path.stat().st_size)


def scale() -> None:
    short, long, by_point = hindcast(40, 40, 4 * YEAR), hindcast(40, 40, 40 * YEAR), hindcast(80, 80, 15_625, True)
    corner = "-180.05,-179.05,-3.99,-3.01 [EPSG:4326]"
    cases = {
        "40 × 40, 4 years": {"waves": short},
        "40 × 40, 40 years less a month": {"waves": long, "END": "2020-11-30", "name": "earlier.nc"},
        "adding that month": {"waves": long / "ww3.202012.nc", "EARLIER": Path("earlier.nc").absolute()},
        "126 × 127, 4 years": {"waves": hindcast(126, 127, 4 * YEAR)},
        "an `EXTENT` of 10 × 10, chunked by point": {"waves": by_point, "EXTENT": corner},
    }
    print("\n| `waveclimate` of | million sea states | seconds | CPU seconds | peak GB | kB a cell: climate | record |")
    print("|---|---|---|---|---|---|---|")
    for title, parameters in cases.items():
        print_cost(title, parameters)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        parameters = {"waves": short, "SCHEDULER": cluster.scheduler_address}
        print_cost("40 × 40, 4 years, on two Dask workers; CPU and memory are the client's", parameters)


def print_cost(title: str, parameters: dict[str, Any]) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        found = process.submit(cost, parameters).result()
    file = min(parameters["waves"].glob("*.nc"), default=parameters["waves"])
    with netCDF4.Dataset(file) as sample:
        record = found.steps * file.stat().st_size / sample["hs"].size
    times = f"{figure(found.seconds)} | {figure(found.cpu_seconds)}"
    sizes = f"{found.gigabytes:.1f} | {found.bytes / found.nodes / 1e3:.0f} | {record / 1e3:.0f}"
    print(f"| {title} | {figure(found.nodes * found.steps / 1e6)} | {times} | {sizes} |", flush=True)


if __name__ == "__main__":
    start()
    parts = {
        "climate": climate,
        "real": real,
        "refraction": beside_swan,
        "extremes": beside_scipy,
    }
    everything = ["study", *parts, "growth", "scale"]
    chosen = sys.argv[1:] or everything
    if unknown := set(chosen) - {*everything}:
        sys.exit(f"There is no benchmark {unknown.pop()}.\n{__doc__}")
    KEPT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=KEPT) as scratch:
        os.chdir(scratch)
        if "study" in chosen and DATA.is_dir():
            study.beside_the_release()
        print("\n| work | seconds | beside | seconds | ratio |\n|---|---|---|---|---|")
        for work, ours, other, theirs in (row for name in parts if name in chosen for row in parts[name]()):
            is_slower = median(ours) > median(theirs)
            ratio = f"{ratios(ours, theirs)} times as long" if is_slower else f"{ratios(theirs, ours)} times as fast"
            print(f"| {work} | {figure(median(ours))} | {other} | {figure(median(theirs))} | {ratio} |", flush=True)
        if "growth" in chosen and DATA.is_dir():
            study.growth()
        if "scale" in chosen:
            scale()
