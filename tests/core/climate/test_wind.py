"""The wind that a climate keeps with its waves, against the same figures worked out from the steps."""

import shutil

import numpy as np
import pandas
import pytest
import xarray
from support import Log, core_climate, random_seas, save, steps, waves

from waveatlas.core.climate.layout import WIND_VARIABLES
from waveatlas.core.climate.reader import open_climate
from waveatlas.core.climate.states import States
from waveatlas.core.io.waves.record import Source, open_record
from waveatlas.core.run import Run
from waveatlas.core.seas.point import Point
from waveatlas.core.seas.reader import SeaStateReader
from waveatlas.core.seas.settings import SpectralSettings

TIMES = steps("2001-01-01", 8 * 70)
HM0, TE, DIRECTION = random_seas(TIMES, 3)
SPEED, FROM = 3 + 4 * HM0, (DIRECTION + np.random.default_rng(0).normal(40, 30, len(TIMES))) % 360


def components(speed, direction):
    return {"uwnd": -speed * np.sin(np.radians(direction)), "vwnd": -speed * np.cos(np.radians(direction))}


def windy(speed=SPEED, **more):
    return waves(TIMES, hs=HM0, t0m1=TE, dir=DIRECTION, **components(speed, FROM), **more)


def pooled_wind(path):
    """Of all the first node's sea states: the speed, direction, spread and known share."""
    with open_climate(path) as climate:
        states = climate.table("state", slice(0, 1)).states
    whole = States.from_sums(states.sums().sum(axis=1, keepdims=True))
    return np.r_[whole.wind, whole.wind_direction, whole.wind_spread, whole.wind_share]


def expected_wind(speed, direction):
    known = np.isfinite(speed)
    mean = np.average(np.exp(1j * np.radians(direction[known])), weights=speed[known] ** 2)
    spread = np.degrees(np.sqrt(2 * (1 - abs(mean))))
    return pytest.approx([np.nanmean(speed**2) ** 0.5, np.angle(mean, deg=True) % 360, spread, known.mean()], rel=1e-3)


def test_each_bin_keeps_its_own_wind():
    calm, gale = np.arange(40) % 2 == 0, np.arange(40) % 2 == 1
    direction = np.tile([0, 350, 0, 20], 10)
    path = core_climate(save(waves(steps(count=40), hs=1 + 4 * gale, **components(20 * ~calm, direction))))
    with open_climate(path) as climate:
        states = climate.table("state", slice(0, 1)).states
    assert states.wind == pytest.approx([0, 20], abs=0.01)
    assert states.wind_direction[1] == pytest.approx(5, abs=0.02)
    assert states.wind_spread[1] == pytest.approx(np.degrees(np.sqrt(2 - 2 * np.cos(np.radians(15)))), abs=0.02)


def test_bins_pool_to_the_wind_of_the_steps_that_have_one():
    speed = np.where(np.arange(len(TIMES)) % 5 == 0, np.nan, SPEED)
    assert pooled_wind(core_climate(save(windy(speed)))) == expected_wind(speed, FROM)


def test_the_highest_seas_keep_the_wind_of_their_own_step():
    table = pandas.DataFrame({"hm0": HM0.round(3), "wind": SPEED[::-1], "direction": FROM}, TIMES)
    daily = table.loc[table.hm0.groupby(TIMES.date).idxmax()]
    westerly = table[(abs(DIRECTION - 270) < 15) & (TIMES.month == 2)]
    storm = westerly.loc[westerly.hm0.idxmax()]
    with xarray.open_dataset(core_climate(save(windy(SPEED[::-1])))) as stored:
        node = stored.isel(node=0)
        assert node.day_sea_wind.to_numpy() == pytest.approx(daily.wind.to_numpy(), abs=0.055)
        assert np.abs((node.day_sea_wind_direction - daily.direction.to_numpy() + 180) % 360 - 180).max() < 0.55
        assert node.day_wind.to_numpy() == pytest.approx(table.wind.groupby(TIMES.date).max().to_numpy(), abs=0.01)
        found = node.sel(sector=270).isel(month=1)
        assert [found.storm_sea_wind, found.storm_sea_wind_direction] == pytest.approx(storm.iloc[1:].tolist(), 5e-3)
        assert (node.storm_sea_wind.isnull() == node.storm_hm0.isnull()).all()


def test_wind_on_another_time_axis_is_taken_at_its_nearest_step_and_not_across_a_gap():
    hours = np.r_[0:48:5, 96:120:5]
    times = pandas.Timestamp("2001-01-01") + pandas.to_timedelta(hours, "h")
    save(waves(steps(count=120, hours=1)), "waves/waves.nc")
    path = save(waves(times, hs=None, t0m1=None, dir=None, **components(1 + hours / 4, 90)), "waves/wind.nc").parent
    apart = np.abs(np.arange(120)[:, None] - hours)
    speed = np.where(apart.min(axis=1) <= 3, 1 + hours[apart.argmin(axis=1)] / 4, np.nan)
    assert pooled_wind(core_climate(path))[[0, 3]] == pytest.approx(
        [np.nanmean(speed**2) ** 0.5, np.isfinite(speed).mean()], rel=1e-3
    )
    with open_record(Source(str(path)), Run(Log())) as record:
        point = Point.of(SeaStateReader(record, SpectralSettings()), record.layout.window().only(0).nodes)
        table = point.table(Run(Log()))
    assert table.wind.to_numpy() == pytest.approx(speed, nan_ok=True)
    assert table.wind_direction.dropna().to_numpy() == pytest.approx(90)


def test_a_source_without_the_winds_direction_stores_none():
    with xarray.open_dataset(core_climate(save(waves(wnd=5)))) as stored:
        assert "day_wind" in stored
        assert not set(WIND_VARIABLES) & set(stored)


@pytest.mark.parametrize("windless", [None, 0, 1])
def test_added_months_give_the_wind_of_one_pass_even_if_one_part_has_none(windless):
    cut, speed, path = 8 * 40 + 3, SPEED.copy(), None
    for number, part in enumerate((slice(cut), slice(cut, None))):
        sea = windy(fp=0.08).isel(time=part)
        if number == windless:
            sea, speed[part] = sea.drop_vars(["uwnd", "vwnd"]), np.nan
        path = core_climate(save(sea, f"{number}.nc"), name=f"climate{number}.nc", earlier=path)
    whole = core_climate(save(windy(speed, fp=0.08)), name="whole.nc")
    with xarray.open_dataset(whole) as one, xarray.open_dataset(path) as added:
        for name in WIND_VARIABLES:
            np.testing.assert_allclose(added[name], one[name], atol=0.1 if name.startswith("state") else 0, rtol=1e-6)


def test_months_are_added_to_a_climate_of_version_2(data):
    released = data.parent / "released" / "climate-iroise.nc"
    base, before = shutil.copy(released, "base.nc"), released.read_bytes()
    later = xarray.open_dataset(next((data / "grids" / "ww3-iroise").glob("*.nc")), decode_timedelta=False)
    with later:
        path = save(later.assign_coords(time=later.time.to_numpy() + np.timedelta64(40, "D")))
    added = core_climate(path, data / "bathymetry" / "iroise.tif", earlier=base, cell_size=3000, nearshore="refraction")
    with xarray.open_dataset(base) as old, xarray.open_dataset(added) as new:
        assert (old.waveatlas_format_version, new.waveatlas_format_version) == (2, 3)
        np.testing.assert_array_equal(new.day_hm0.sel(day=old.day), old.day_hm0)
        assert new.day_sea_wind.sel(day=old.day).isnull().all()
        assert new.day_sea_wind[-1].notnull().any()
    assert released.read_bytes() == before
