"""Whole studies, by stage, beside a checkout of the release."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import rasterio
import xarray
from harness import DATA, KEPT, ROOT, ROUNDS, coasts, figure, ratios, support
from hindcasts import Place, write_hindcast
from scipy import ndimage

RELEASE = "6d6551f"
STAGES = ("study", "waveclimate", "powerdensity", "contourenergy", "extremewaves", "deviceyield")
AGAIN = "study again"  # without the imports, as the what-ifs are
WHAT_IFS = ("what-if", "what-if of costs", "what-if of the price", "first what-if")
CANTABRIA = DATA / "bathymetry" / "gebco_2020_cantabria.nc"


def release() -> Path:
    """A folder with the release's package."""
    if not (package := KEPT / RELEASE / "waveatlas").exists():
        package.mkdir(parents=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", package], input=archive, check=True)
    return package.parent


def station(years: int = 15) -> Path:
    """Synthetic three-hourly waves and winds off Cantabria."""
    if not (file := KEPT / f"station-{years}.nc").exists():
        times = support.years(years)
        hm0, te, direction = support.random_seas(times, 1)
        wind = coasts.winds(3 + 3 * hm0, direction + np.random.default_rng(2).normal(20, 50, len(times)))
        support.save(support.waves(times, [-3.5], [43.95], hs=hm0, t0m1=te, dir=(direction + 30) % 360, **wind), file)
    return file


def coarse_grid() -> tuple[Path, Path]:
    """Ten synthetic years on a half-degree grid round Madagascar, and its bathymetry."""
    seabed = DATA / "bathymetry" / "etopo5-madagascar.tif"
    if not (folder := KEPT / "madagascar").exists():
        with rasterio.open(seabed) as raster:
            place = Place(38, -29, 0.5, raster.read(1)[::-6, ::6] >= 0)
        write_hindcast(unfinished := folder.with_suffix(".unfinished"), *place.land.shape, 29_216, place=place)
        unfinished.rename(folder)
    return folder, seabed


def wide_grid() -> tuple[Path, Path]:
    """Six synthetic years on 3,000 nodes of half a degree off western Europe, and a bathymetry that is as coarse."""
    seabed = KEPT / "europe.tif"
    if not (folder := KEPT / "europe").exists():
        with xarray.open_dataset(DATA / "bathymetry" / "LOPS_WW3-GLOB-30M_dataref_dpt.nc") as world:
            depth = world.dpt.sel(longitude=slice(-30, 1.5), latitude=slice(32, 60)).squeeze().fillna(-10).to_numpy()
        support.write_seabed(-depth[::-1], 0.5, "EPSG:4326", -30.25, 60.25, seabed)
        place = Place(-30, 32, 0.5, depth <= 0)
        write_hindcast(unfinished := folder.with_suffix(".unfinished"), *depth.shape, 17_528, place=place)
        unfinished.rename(folder)
    return folder, seabed


def finer_cantabria(factor: float) -> Path:
    """The same seabed, interpolated onto smaller cells."""
    with rasterio.open(f"NETCDF:{CANTABRIA}:elevation") as raster:
        values = ndimage.zoom(raster.read(1).astype(np.float32), factor, order=1)
        transform = raster.transform @ rasterio.Affine.scale(*np.divide(raster.shape, values.shape)[::-1])
    return support.write_seabed(values, crs="EPSG:4326", transform=transform, name=f"cantabria-{factor:g}.tif")


def timed(package: Path, waves: Path, bathymetry: Path, *stages: str) -> dict[str, Any]:
    """In a process of its own."""
    with tempfile.TemporaryDirectory(dir=KEPT) as scratch:
        command = [sys.executable, Path(__file__).with_name("stages.py"), package, waves, bathymetry, *stages]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)  # else it has only the studies' warnings
    return json.loads(done.stdout)


def beside_the_release() -> None:
    print("| case | stage | seconds | CPU seconds | the release's seconds | CPU seconds | times as fast |")
    print("|---|---|---|---|---|---|---|")
    for case, inputs in (("Cantabria", (station(), CANTABRIA)), ("Madagascar", coarse_grid()), ("Europe", wide_grid())):
        ours, theirs = defaultdict(list), defaultdict(list)
        for stages in (STAGES, *[STAGES[:1]] * (ROUNDS - 1)):  # the single stages are timed once
            for times, package, more in (
                (ours, ROOT / ".run" / "plugins", (AGAIN, *WHAT_IFS)),
                (theirs, release(), ()),
            ):
                for stage, both in timed(package, *inputs, *stages, *more)["seconds"].items():
                    times[stage].append(both)
        for stage in STAGES:
            times = " | ".join(_medians(runs[stage]) for runs in (ours, theirs))
            print(f"| {case} | `{stage}` | {times} | {ratios(_seconds(theirs[stage]), _seconds(ours[stage]))} |")
        for stage in (AGAIN, *WHAT_IFS):
            share = ratios(_seconds(ours[stage]), _seconds(ours[AGAIN]), "{:.0%}".format)
            print(f"| {case} | {stage} | {_medians(ours[stage])} | | | {share} of that |", flush=True)


def _seconds(runs: list[list[float]]) -> list[float]:
    return [seconds for seconds, _ in runs]


def _medians(runs: list[list[float]]) -> str:
    """Of the seconds and of the CPU seconds."""
    return " | ".join(figure(median(times)) for times in zip(*runs))


def growth() -> None:
    print("\n| a study of Cantabria | seconds | CPU seconds | peak GB |\n|---|---|---|---|")
    for factor, years in ((1, 6), (1, 60), (1.24, 15), (3.92, 15)):
        seabed = finer_cantabria(factor)
        found = timed(ROOT / ".run" / "plugins", station(years), seabed, "study")
        with rasterio.open(seabed) as raster:
            title = f"{(raster.read(1) < 0).sum():,} wet cells, {years} years"
        print(f"| {title} | {' | '.join(map(figure, (*found['seconds']['study'], found['gigabytes'])))} |", flush=True)
