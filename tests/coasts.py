"""The comparisons of the refraction with SWAN and with a finer hindcast, for the tests and the docs alike."""

import re
from types import SimpleNamespace

import numpy as np
import rasterio
import xarray
from pyproj import Transformer
from support import power_of, save, steps, write_waves

JONSWAP_TE_OVER_TP = 0.9033


def swan_island(folder):
    with rasterio.open(folder / "swan-hm0.tif") as swan:
        for number, text in enumerate(swan.descriptions, 1):
            yield beside_swan(folder / "elevation.tif", swan.read(number), *map(float, re.findall(r"=([\d.]+)", text)))


def beside_swan(seabed, theirs, hm0, tp, direction):
    """Both Hm0 maps, and their RMS difference over the offshore height in 8 to 60 m of water."""
    with rasterio.open(seabed) as raster:
        lon, lat = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*raster.xy(75, 75))
    sea = {"hs": hm0, "t0m1": JONSWAP_TE_OVER_TP * tp, "dir": direction, "spr": 25, "dpt": 300}
    ours = power_of(write_waves(steps(count=2), lon=[lon], lat=[lat], **sea), seabed, NEARSHORE="refraction")
    compared = (ours.depth >= 8) & (ours.depth <= 60)
    error = np.sqrt(np.mean((ours.hm0 - theirs)[compared] ** 2)) / hm0
    name = f"{hm0:g} m, {tp:g} s, {direction:g}°"
    return SimpleNamespace(name=name, hm0=hm0, theirs=theirs, ours=ours.hm0, depth=ours.depth, error=error)


def nested_iroise(data, first=(2, 1)):
    """Mean Hm0 at the full run's nodes: its own, and as remade from every fifth node in three ways."""
    folder = data / "grids/ww3-iroise"
    names = ["hs", "t0m1", "dir", "spr", "dpt", "tws"]
    full = xarray.concat([xarray.load_dataset(file)[names] for file in sorted(folder.glob("*.nc"))], "time")
    thinned = save(
        full.isel(latitude=slice(first[0], None, 5), longitude=slice(first[1], None, 5)).drop_encoding(), "thin.nc"
    )
    truth = power_of(folder)
    lon, lat = np.meshgrid(full.longitude, full.latitude[::-1])

    def at_nodes(result):
        with rasterio.open(result.path) as raster:
            return result.hm0[rasterio.transform.rowcol(raster.transform, lon.ravel(), lat.ravel())].reshape(lon.shape)

    maps = {
        method: at_nodes(power_of(thinned, data / "bathymetry/iroise.tif", NEARSHORE=method))
        for method in ("refraction", "shoaling")
    }
    maps["interpolation"] = _interpolated(truth.hm0[::-1], first)[::-1]
    inner = np.pad(np.ones((lon.shape[0] - 6, lon.shape[1] - 6), bool), 3)
    rows, columns = np.indices(lon.shape)
    land = np.argwhere(np.isnan(truth.hm0) & inner)
    km = np.hypot((rows[..., None] - land[:, 0]) * 4.17, (columns[..., None] - land[:, 1]) * 4.21).min(axis=-1)
    coastal = (km <= 10) & np.isfinite([truth.hm0, *maps.values()]).all(axis=0) & inner
    errors = {name: np.sqrt(np.mean((values - truth.hm0)[coastal] ** 2)) for name, values in maps.items()}
    wind_sea = ((full.tws * full.hs**2).fillna(0).mean("time") / (full.hs**2).mean("time")).to_numpy()[::-1]
    return SimpleNamespace(truth=truth.hm0, maps=maps, coastal=coastal, errors=errors, wind_sea=wind_sea)


def _interpolated(values, first):
    """Bilinear between the wet ones of every fifth node; the nearest of them where none is near."""
    rows, columns = np.indices(values.shape)
    kept = np.argwhere((rows % 5 == first[0]) & (columns % 5 == first[1]) & np.isfinite(values))
    down, across = np.abs(rows[..., None] - kept[:, 0]) / 5, np.abs(columns[..., None] - kept[:, 1]) / 5
    weights = (1 - down).clip(0) * (1 - across).clip(0) + 1e-9 / (0.01 + np.hypot(down, across)) ** 8 / 1e8
    return weights @ values[tuple(kept.T)] / weights.sum(axis=-1)
