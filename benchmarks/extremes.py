"""The figures of docs/extremes.md: `python3 run python benchmarks/extremes.py [PART …]`. The parts are listed last."""

from __future__ import annotations

import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from harness import DATA, quickest, start, support
from pyextremes import EVA
from scipy import sparse, stats

import waveatlas
from waveatlas.core.climate.reader import open_climate
from waveatlas.core.products.extremes.fit import fit_annual_maxima, fit_peaks
from waveatlas.core.products.extremes.methods import METHODS
from waveatlas.core.products.extremes.regional import scaled_fit

SHAPES = (-0.2, 0.0, 0.15)
BUOYS = {"46022": ("-124.58,40.75", 631), "46029": ("-124.51,46.14", 135), "42040": ("-88.21,29.21", 165)}


def known_seas(years: int, truths: list[Any], columns: int, name: str) -> tuple[str, pandas.DataFrame]:
    """A climate of independent daily maxima, whose annual maxima follow one GEV along each row of the map."""
    times = pandas.date_range("1990-07-01", f"{1990 + years}-06-30")
    random = np.random.default_rng(years)
    rows = [truth.ppf(np.maximum(random.random((len(times), columns)) ** 365.25, 1e-300)) for truth in truths]
    heights = np.stack(rows, axis=1).clip(0.3, 24).astype(np.float32)
    # A calmer summer, without which the years would start in any month.
    heights[np.isin(times.month, (6, 7, 8))[:, None, None] & (heights < 4)] = 0.1
    lon, lat = 0.1 * np.arange(columns), -0.1 * np.arange(len(truths))
    waves = support.save(support.waves(times, lon, lat, hs=heights, t0m1=14, dir=None), f"{name}-waves.nc")
    return support.climate(waves, name=f"{name}.nc"), pandas.DataFrame(heights.reshape(len(times), -1), times)


def known() -> None:
    truths, columns, compared = [stats.genextreme(-shape, 8, 1) for shape in SHAPES], 700, 60
    stored, heights = known_seas(30, truths, columns, "known")
    maxima = heights.resample("YS-JUL").max().to_numpy().T
    for method in ("gev", "pot"):
        result = support.make_map("extremewaves", CLIMATE=stored, METHOD=method, STEP_MAXIMA=True)
        for row, (shape, truth) in enumerate(zip(SHAPES, truths)):
            cells, level = row * columns + np.arange(compared), truth.isf(0.01)
            peers = [
                scipy_gev(maxima[cell], shape) if method == "gev" else scipy_pot(heights[cell], shape) for cell in cells
            ]
            holds = (result.hm0_100_low[row] < level) & (level < result.hm0_100_high[row])
            print(
                f"{method}, shape {shape}: median {np.median(np.abs(result.hm0_100[row, :compared] / peers - 1)):.3%} "
                f"from SciPy; {holds.mean():.1%} of the intervals hold the truth; "
                f"{np.mean(result.quality[row].astype(int) & 4 > 0):.1%} flagged as poor"
            )


def speeds() -> tuple[float, float, float]:
    """The seconds for 2,100 cells of 30 years: SciPy's fit, ours with its intervals, and the whole algorithm."""
    stored, heights = known_seas(30, [stats.genextreme(-shape, 8, 1) for shape in SHAPES], 700, "timed")
    maxima = heights.resample("YS-JUL").max().to_numpy().T
    output = Path("x.tif").absolute()
    return (
        quickest(lambda: [stats.genextreme.fit(row) for row in maxima], 1),
        quickest(lambda: fit_annual_maxima(maxima, (50, 100))),
        quickest(lambda: support.run("extremewaves", CLIMATE=stored, STEP_MAXIMA=True, OUTPUT=output)),
    )


def scipy_gev(maxima: np.ndarray, shape: float) -> float:
    return stats.genextreme.isf(0.01, *stats.genextreme.fit(maxima, -shape, loc=8, scale=1))


def scipy_pot(daily: pandas.Series, shape: float) -> float:
    *peaks, threshold = daily[daily == daily.rolling(7, center=True, min_periods=1).max()].nlargest(121)
    return stats.genpareto.isf(1 / 400, *stats.genpareto.fit(peaks, shape, floc=threshold, scale=1))


def short() -> None:
    truths = [stats.genextreme(-shape, location, 1) for location in (8, 5) for shape in (-0.2, -0.1, 0, 0.1, 0.2)]
    result = support.make_map("extremewaves", CLIMATE=known_seas(10, truths, 1000, "short")[0], STEP_MAXIMA=True)
    levels = np.array([truth.isf(0.01) for truth in truths])[:, None]
    ratios, holds = result.hm0_100 / levels, (result.hm0_100_low < levels) & (levels < result.hm0_100_high)
    print(
        f"10 years, {np.isfinite(ratios).sum():,} cells, by {result.tags['fit']}: estimate over truth from "
        f"{ratios.min():.2f} to {ratios.max():.2f}, median {np.median(ratios):.2f}; {holds.mean():.1%} hold the truth"
    )


def shelter() -> None:
    """Storms of a known tail lose height by their direction. The cell's own fit stands beside the node's, scaled."""
    random, count, period = np.random.default_rng(1), 500, np.array([[100.0]])
    gains = {
        "lee": lambda side: 0.5 + 0.4 * side,
        "half open": lambda side: np.where(side > 0.5, 0.9, 0.3),
        "a tenth open": lambda side: np.where(side > 0.9, 0.9, 0.2),
    }

    def storms(size: tuple[int, ...], gain: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        heights = stats.genpareto(-0.05, 4, 1.1).rvs(size, random_state=random)
        return -np.sort(-heights), -np.sort(-heights * gain(random.random(size)))

    for length in (10, 30):
        for name, gain in gains.items():
            truth = storms((20 * 100 * 1000,), gain)[1][1000]  # of 20 storms a year
            years, kept = np.full(count, float(length)), 4 * length
            source, local = storms((count, 20 * length), gain)
            at_node, own = (fit_peaks(peaks[:, :kept], peaks[:, kept], years, (100,)) for peaks in (source, local))
            scaled = scaled_fit(at_node, source, sparse.identity(count, format="csr"), local, years, period)
            for label, fit in (("own", own), ("scaled", scaled)):
                print(
                    f"{length} years, {name}, {label}: median {np.median(fit.level / truth):.2f} of the truth, "
                    f"error {np.sqrt(np.mean(np.log(fit.level / truth) ** 2)):.0%}, "
                    f"{np.mean((fit.low < truth) & (truth < fit.high)):.0%} hold it"
                )


def steps() -> None:
    """Hourly records, thinned. Each phase of the thinning is a node."""
    names = ("buoys/46022", "buoys/46029", "series/ERA5_lon109.94_lat15.51_20000101_20101231.csv.gz")
    for name in (*names, "series/resourcecode_resassess_input.csv.gz") if DATA.is_dir() else ():
        hourly = waveatlas.open_waves(DATA / name).hm0.squeeze().to_series().resample("h").first()
        levels = {}
        for step in (1, 3, 6):
            phases = hourly.to_numpy()[: len(hourly) // step * step].reshape(-1, 1, step)
            times, lon = hourly.index[::step][: len(phases)], np.arange(step) / 2
            stored = support.climate(support.write_waves(times, hs=phases, t0m1=14, lon=lon, lat=[0.0]))
            result = support.make_map("extremewaves", CLIMATE=stored, METHOD="pot", RETURN_PERIODS="10")
            levels[step] = result.hm0_10.mean()
            error = levels[step] / levels[1]
            print(f"{name}, {step} h: {error / float(result.tags['peak_factor']) - 1:+.1%}, restored {error - 1:+.1%}")


def buoys() -> None:
    for name, (point, depth) in BUOYS.items() if DATA.is_dir() else ():
        stored = support.climate(DATA / "buoys" / name, STATION=f"{point} [EPSG:4326]", STATION_DEPTH=depth)
        with open_climate(Path(stored)) as climate:
            names = [variable for variable in ("hm0", "wind", "gust") if climate.has(f"day_{variable}")]
            daily = {variable: pandas.Series(climate.read(f"day_{variable}")[:, 0], climate.days) for variable in names}
            years = climate.record_hours.sum() / 8766
        for variable, series in daily.items():
            print(f"\n{name}, {variable}: {years:.1f} years of waves, highest {series.max():.2f} on {series.idxmax()}")
            for method in ("auto", *METHODS) if variable == "hm0" else ("auto",):
                if years >= METHODS["pot" if method == "auto" else method].least_years:
                    print_ours(stored, variable, method)
            if years >= METHODS["gev"].least_years:
                print_pyextremes(series.dropna().astype(float), variable == "hm0")


def print_ours(stored: str, variable: str, method: str) -> None:
    result = support.make_map("extremewaves", CLIMATE=stored, VARIABLE=variable, METHOD=method)
    bands = {name: values.item() for name, values in result.bands.items()}
    levels = [
        "{:.2f} ({:.2f}, {:.2f})".format(*(bands[f"{variable}_{n}{end}"] for end in ("", "_low", "_high")))
        for n in (50, 100)
    ]
    print(f"  {method} ({result.tags['fit']}):", *levels, f"years {bands['years']:.1f}, quality {bands['quality']:.0f}")


def print_pyextremes(series: pandas.Series, with_peaks: bool) -> None:
    """As it comes, and then on a series that is changed to remove each cause of difference."""

    def levels(label: str, data: pandas.Series, distribution: str, years: float | None = None, **options: Any) -> None:
        model = EVA(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model.get_extremes(**options)
            model.fit_model(distribution=distribution)
        span = (data.index[-1] - data.index[0]).days / 365.2425
        values = model.get_return_value(np.array([50, 100]) * (span / years if years else 1))[0]
        print(f"  pyextremes, {label}: {values.round(2)}; {len(model.extremes)} values from {model.extremes.min():.2f}")

    levels("annual maxima", series, "genextreme", method="BM", errors="ignore")
    winters = series.groupby((series.index - pandas.DateOffset(months=6)).year)
    seen = winters.apply(lambda days: days.index.month.isin((11, 12, 1, 2)).sum() / 120.25) >= 0.7
    kept = seen | (winters.max() > winters.max()[seen].median())
    maxima = winters.max()[kept].to_numpy()
    whole = pandas.Series(maxima, pandas.Timestamp("1900") + np.arange(len(maxima)) * pandas.Timedelta(days=365.25))
    levels("covered winters", whole, "genextreme", method="BM")
    if with_peaks:
        years = len(series) / 365.25
        peaks = series[series == series.asfreq("D").rolling(7, center=True, min_periods=1).max().reindex(series.index)]
        options = {"method": "POT", "threshold": peaks.nlargest(round(4 * years) + 1).min(), "r": "72h"}
        levels(f"peaks over {options['threshold']:.2f}", series, "genpareto", **options)
        levels("the same, without the gaps' time", series, "genpareto", years, **options)


if __name__ == "__main__":
    start()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for part in (known, short, shelter, steps, buoys):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
