"""A season is no year, empty winters are ice, and the sea has a tide."""

import re
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
from support import Log, beach, climate, make_map, random_seas, read_map, run, write_seabed, write_waves, years

TIMES = years(5, 12)
HM0, TE, _ = random_seas(TIMES, 1)


def yield_of(months, log=None):
    kept = TIMES.month.isin(months)
    stored = climate(write_waves(TIMES[kept], hs=HM0[kept], t0m1=TE[kept], dpt=30), log=log)
    return make_map("deviceyield", CLIMATE=stored, DEVICE="owc", MONTHLY=Path("months.tif").absolute()), stored


def test_a_lone_missing_month_is_the_mean_of_its_neighbours():
    log = Log()
    result, stored = yield_of(range(2, 13), log)
    monthly = np.array([band[0, 0] for band in read_map("months.tif").bands.values()])
    monthly[0] = (monthly[1] + monthly[11]) / 2
    assert result.energy == pytest.approx(monthly @ [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 0.024, 1e-3)
    assert make_map("powerdensity", CLIMATE=stored).power == pytest.approx(result.wave_power, rel=1e-4)
    assert log.warned("lacks January")


def test_two_missing_months_leave_no_year():
    result = yield_of([1, 2, 3, 4, 5, 7, 8, 9, 11, 12])[0]
    assert np.isnan([result.energy, result.energy_p90]).all()
    assert (result.mean_power > 0).all()
    assert result.tags["record_months"] == "Jul to Sep, Nov to May"


def test_a_study_of_a_winter_ranks_sites_and_gives_no_figure_for_a_year():
    kept = TIMES.month.isin([11, 12, 1, 2])
    waves = write_waves(TIMES[kept], hs=HM0[kept], t0m1=TE[kept])
    run("study", WAVES=waves, BATHYMETRY=write_seabed(beach(10, 20)), NEARSHORE="shoaling", OUTPUT="study")
    sites, totals = geopandas.read_file("study/sites.gpkg"), geopandas.read_file("study/contours.gpkg", layer="totals")
    assert (sites.score > 0).any()
    assert sites[["energy", "lcoe", "farm_mean"]].isna().all(axis=None)
    assert totals.filter(like="twh").isna().all(axis=None)
    assert (totals.power > 0).all()
    scores = read_map("study/suitability.tif")
    assert np.isnan([scores.lcoe, scores.npv]).all()
    page = re.sub(r'"data:[^"]*"', "", Path("study/report.html").read_text(encoding="utf-8"))
    assert "Wave energy study, Nov to Feb only" in page
    assert not re.search(r"\bnan\b|\d (MWh|GWh|TWh)", page)


@pytest.mark.parametrize("as_a_table", [False, True])
def test_a_map_that_is_all_ice_each_winter_has_a_year_and_extremes(as_a_table):
    iced = (TIMES.dayofyear < 100 + 5 * (TIMES.year % 3)) | (TIMES.dayofyear > 350)
    heights = np.where(iced, np.nan, HM0)
    if as_a_table:
        pandas.DataFrame({"time": TIMES, "hs": heights, "te": np.where(iced, np.nan, TE)}).to_csv("a.csv", index=False)
        stored = climate(Path("a.csv").absolute(), STATION="20,63 [EPSG:4326]", STATION_DEPTH=30)
    else:
        stored = climate(write_waves(TIMES, hs=heights, t0m1=TE, dpt=30))
    calm = climate(write_waves(TIMES, hs=np.nan_to_num(heights), t0m1=TE, dpt=30), name="calm.nc")
    for algorithm, band in (("deviceyield", "energy"), ("extremewaves", "hm0_50")):
        found, expected = (make_map(algorithm, CLIMATE=each).bands[band][0, 0] for each in (stored, calm))
        assert found == pytest.approx(expected, rel=0.01)


def test_one_empty_winter_of_five_is_a_gap():
    heights = np.where((TIMES.year == 2002) & (TIMES.month < 4), np.nan, 2.0)
    broken = make_map("deviceyield", CLIMATE=climate(write_waves(TIMES, hs=heights, dpt=30))).energy
    assert broken == pytest.approx(make_map("deviceyield", CLIMATE=climate(write_waves(dpt=30))).energy, rel=1e-3)


def test_the_tide_is_that_of_the_nearest_gauges_unless_it_is_set():
    stored = climate(write_waves(TIMES, lon=[-3.8], lat=[43.55], hs=2 * HM0, t0m1=TE, dpt=300))
    default, still, given = (make_map("deviceyield", CLIMATE=stored, TIDAL_RANGE=r) for r in (None, 0, 2.72))
    assert default.energy == pytest.approx(given.energy, rel=2e-3)
    assert default.energy < 0.98 * still.energy
    assert "Santander" in default.tags["assumptions"]

    waves = write_waves(TIMES, lon=[-3.8], lat=[43.55], hs=2 * HM0, t0m1=TE, dpt=300)
    stored = climate(waves, write_seabed(beach(3, 20, 20), 0.001, "EPSG:4326", -3.81, 43.55))
    default, still, given = (make_map("extremewaves", CLIMATE=stored, WATER_LEVEL=m) for m in (None, 0, 2.36))
    assert default.hm0_100[1, :17] == pytest.approx(given.hm0_100[1, :17], rel=2e-3)
    assert default.hm0_100[1, 14] > still.hm0_100[1, 14] + 1
    assert "Santander" in default.tags["assumptions"]


def test_the_open_ocean_needs_no_tide_gauge_beside_a_coast_that_has_one():
    """A synthetic strip of sea that runs 390 km north from Santander."""
    waves = write_waves(TIMES, lon=[-4.0, -3.5], lat=np.arange(43.5, 47.1, 0.5), hs=2 * HM0, t0m1=TE, dpt=3000)
    elevation = np.full((70, 3), -3000.0)
    elevation[-1] = -8
    seabed = write_seabed(elevation, 0.05, "EPSG:4326", -3.85, 47.0)
    stored = climate(waves, seabed, NEARSHORE="shoaling")
    default, still = (make_map("extremewaves", CLIMATE=stored, WATER_LEVEL=m) for m in (None, 0))
    assert float(default.tags["water_level"].split()[-1]) == pytest.approx(2.36, abs=0.1)
    assert (default.hm0_100[-1] > still.hm0_100[-1] + 1).all()
    np.testing.assert_array_equal(default.hm0_100[:-1], still.hm0_100[:-1])
    assert "Santander" in default.tags["assumptions"]
    assert "nearest tide gauge" not in default.tags["assumptions"]


def test_an_inlet_that_the_worlds_mask_lacks_has_the_tide_of_its_sea():
    """A synthetic channel, 45 km inland from Santander."""
    waves = write_waves(lon=[-3.8, -3.3], lat=np.arange(43.0, 43.7, 0.1), dpt=30)
    stored = climate(waves, write_seabed(np.full((50, 3), -30.0), 0.01, "EPSG:4326", -3.8, 43.55))
    energy = make_map("deviceyield", CLIMATE=stored, TIDAL_RANGE=None).energy
    assert energy == pytest.approx(energy[0, 0], rel=0.01)


def test_a_station_without_a_position_has_no_tide():
    pandas.DataFrame({"time": TIMES, "hs": HM0, "te": TE}).to_csv("a.csv", index=False)
    stored, log = climate(Path("a.csv").absolute(), STATION_DEPTH=30), Log()
    default = make_map("deviceyield", log, CLIMATE=stored, TIDAL_RANGE=None)
    assert default.energy == make_map("deviceyield", CLIMATE=stored).energy
    assert log.warned("no position, so it has no tide")


@pytest.mark.parametrize(
    ("latitude", "gap", "is_lost"),
    [
        (60, TIMES.year < 2003, True),  # a mask that changed
        (60, (TIMES > "2002-05-20") & (TIMES < "2002-09-10"), True),
        (10, (TIMES.year < 2004) & (TIMES.month < 4), True),
        (60, (TIMES.year < 2004) & (TIMES.month < 4), False),  # three hard winters
        (-60, (TIMES.year < 2004) & TIMES.month.isin([7, 8, 9]), False),
        (10, TIMES.day % 2 == 0, False),  # it falls dry
    ],
)
def test_months_that_a_node_has_lost_are_not_taken_for_ice(latitude, gap, is_lost):
    heights = np.stack([np.full(len(TIMES), 2.0), np.where(gap, np.nan, 2)], axis=1)[:, None]
    stored = climate(write_waves(TIMES, hs=heights, lon=[0.0, 1.0], lat=[float(latitude)], dpt=30))
    whole, gapped = make_map("deviceyield", CLIMATE=stored, DEVICE="owc").energy[0]
    assert gapped / whole == pytest.approx(1 if is_lost else 1 - gap.mean(), rel=0.005)


@pytest.mark.parametrize("lacking", [(TIMES.year == 2002) & (TIMES.month == 9), TIMES.month == 8])
def test_a_nodes_lost_years_are_no_ice_though_the_record_lacks_a_month_of_them(lacking):
    times = TIMES[~lacking]
    lost = (times >= "2002-01-01") & (times < "2003-07-01")
    heights = np.stack([np.full(len(times), 2.0), np.where(lost, np.nan, 2)], axis=1)[:, None]
    stored = climate(write_waves(times, hs=heights, lon=[0.0, 1.0], lat=[45.0], dpt=30))
    whole, gapped = make_map("deviceyield", CLIMATE=stored, DEVICE="owc").mean_power[0]
    assert gapped == pytest.approx(whole, rel=1e-3)


@pytest.mark.parametrize("months", [(1, 2, 3), (6, 7, 8, 9, 10)])
def test_ice_stays_ice_in_a_record_of_some_months(months):
    times = TIMES[TIMES.month.isin(months)]
    iced = (times.year % 2 == 0) & (times.month < 8)
    heights = np.stack([np.full(len(times), 2.0), np.where(iced, np.nan, 2)], axis=1)[:, None]
    stored = climate(write_waves(times, hs=heights, lon=[0.0, 1.0], lat=[72.0], dpt=30))
    whole, frozen = make_map("deviceyield", CLIMATE=stored, DEVICE="owc").mean_power[0]
    assert frozen / whole == pytest.approx(1 - iced.mean(), rel=0.01)
