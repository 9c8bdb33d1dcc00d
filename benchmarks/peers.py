"""Other tools' ways to a power map: `peers.py TOOL PATH`. Prints the seconds, the sea states and the mean power.

This runs in an environment of its own, so that nothing else needs wavespectra and MHKiT.
"""

from __future__ import annotations

import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import netCDF4
import numpy as np
import xarray

FREQUENCIES = np.geomspace(0.03, 0.6, 32)
TE_OVER_TP, UNIT_WEIGHT = 0.8572, 1025 * 9.81 / 1000

Work = Callable[[list[Path]], tuple[int, float]]


def read(names: list[str]) -> Work:
    def work(files: list[Path]) -> tuple[int, float]:
        states = 0
        for path in files:
            with netCDF4.Dataset(path) as dataset:
                states += [dataset[name][:].size for name in names][-1]
        return states, np.nan

    return work


def xarray_line() -> Work:
    import dask.array  # noqa: F401 - imports are not timed

    def work(files: list[Path]) -> tuple[int, float]:
        # Left to itself it makes a task of each step, and takes over ten times as long.
        options = {"chunks": {"time": -1}, "data_vars": "minimal", "compat": "override", "coords": "minimal"}
        with xarray.open_mfdataset(files, **options) as sea:
            power = (0.4906 * sea.hs**2 * sea.t0m1).mean("time").compute()
            return sea.hs.size, float(power.mean())

    return work


def wavespectra() -> Work:
    """Vectorised over the first file, a day at a time, which is quicker than all at once."""
    from wavespectra.construct.frequency import pierson_moskowitz
    from wavespectra.core.utils import wavenuma

    def work(files: list[Path]) -> tuple[int, float]:
        sea, frequency = xarray.load_dataset(files[0]), xarray.DataArray(FREQUENCIES, {"freq": FREQUENCIES})
        number = wavenuma(frequency, sea.dpt)
        twice = np.minimum(2 * number * sea.dpt, 500)
        speed, total = np.pi * frequency / number * (1 + twice / np.sinh(twice)), 0
        for _, day in sea.groupby("time.day"):
            spectra = pierson_moskowitz(frequency, TE_OVER_TP / day.t0m1, hs=day.hs)
            total += (spectra * speed * spectra.spec.df).sum(["freq", "time"])
        return sea.hs.size, float(UNIT_WEIGHT * total.mean() / sea.sizes["time"])

    return work


def mhkit() -> Work:
    """It builds one spectrum a call and takes one depth a call, so the first file's diagonal stands for the rest."""
    import pandas
    from mhkit.wave import resource

    def work(files: list[Path]) -> tuple[int, float]:
        sea, powers = xarray.load_dataset(files[0]), []
        for place in range(0, sea.sizes["longitude"], 4):
            node = sea.isel(latitude=place, longitude=place)
            pairs = zip((node.t0m1 / TE_OVER_TP).to_numpy().tolist(), node.hs.to_numpy().tolist())
            spectra = pandas.concat([resource.pierson_moskowitz_spectrum(FREQUENCIES, *pair) for pair in pairs], axis=1)
            spectra.columns = range(spectra.shape[1])
            powers.append(np.ravel(resource.energy_flux(spectra, float(node.dpt), g=9.81)) / 1000)
        return np.size(powers), float(np.mean(powers))

    return work


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "WARNING: valid_m")  # WW3's limits do not fit its own types
    tool, path, *names = sys.argv[1:]
    work = (
        read(names)
        if tool == "netcdf4"
        else {"xarray": xarray_line, "wavespectra": wavespectra, "mhkit": mhkit}[tool]()
    )
    files, began = sorted(Path(path).glob("*.nc")) or [Path(path)], time.perf_counter()
    states, power = work(files)
    print(json.dumps([time.perf_counter() - began, int(states), power]))
