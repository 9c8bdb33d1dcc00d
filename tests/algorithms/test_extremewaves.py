import numpy as np
import pandas
import pytest
import reference
from scipy import stats
from support import Log, beach, climate, make_map, random_seas, refusal, write_seabed, write_waves, years

import waveatlas

ONE_NODE = {"lon": [-9.0], "lat": [45.0]}
RESTORED = 1.063  # of the peaks, at steps of 6 hours


def record(length, seed=5):
    times = years(length, 6)
    hm0, te, _ = random_seas(times, seed)
    return times, hm0, te


def test_gev_is_scipys_fit_to_the_maxima_of_whole_winters():
    times, hm0, te = record(25)
    inside = (times >= "2001-07-01") & (times < "2025-07-01")
    result = make_map("extremewaves", CLIMATE=climate(write_waves(times[inside], hs=hm0[inside], t0m1=te[inside])))
    maxima = pandas.Series(hm0, times)[inside].resample("YS-JUL").max()
    peer = stats.genextreme(*stats.genextreme.fit(maxima, 0.1, loc=7, scale=1))
    assert " ".join(result.bands) == (
        "hm0_50 hm0_50_low hm0_50_high hmax_50 hm0_100 hm0_100_low hm0_100_high hmax_100 observed_max years quality "
        "te_50 tp_50 te_100 tp_100"
    )
    assert result.tags["fit"] == "gev"
    assert result.hm0_50 == pytest.approx(RESTORED * peer.isf(0.02), rel=2e-3)
    assert result.hm0_100 == pytest.approx(RESTORED * peer.isf(0.01), rel=2e-3)
    assert (result.hm0_100_low < result.hm0_100).all()
    assert (result.hm0_100 < result.hm0_100_high).all()
    assert result.hmax_100 == pytest.approx(2 * result.hm0_100)
    assert result.observed_max == pytest.approx(maxima.max(), abs=1e-3)
    assert (result.years == 24).all()
    assert (result.quality == 0).all()


def test_pot_is_scipys_fit_to_the_declustered_peaks():
    times, hm0, te = record(10, seed=6)
    log = Log()
    result = make_map("extremewaves", log, CLIMATE=climate(write_waves(times, hs=hm0, t0m1=te)), RETURN_PERIODS="100")
    daily = pandas.Series(hm0, times).resample("D").max()
    *peaks, threshold = daily[daily == daily.rolling(7, center=True, min_periods=1).max()].nlargest(41)
    peer = stats.genpareto(*stats.genpareto.fit(peaks, 0, floc=threshold))
    assert -0.5 < peer.args[0] < 0.15, "SciPy knows no bounds, so the sample must not need them"
    assert result.tags["fit"] == "pot"
    assert result.hm0_100 == pytest.approx(RESTORED * peer.isf(1 / 400), rel=5e-3)
    assert (result.quality == 1 + 8).all()
    assert log.warned("under 20 years")


def test_the_depth_limits_the_extremes_and_the_map_is_smooth():
    times, hm0, te = record(10)
    stored = climate(write_waves(times, hs=hm0, t0m1=te, dpt=500), write_seabed(beach(3, 100, 150)))
    result, depth = make_map("extremewaves", CLIMATE=stored), -beach(3, 100, 150)[0, :-2]
    level, quality = result.hm0_100[0, :-2], result.quality[0, :-2].astype(int)
    assert result.observed_max[0, 60] == pytest.approx(reference.shoaled(hm0, te, 500, depth[60])[0].max(), rel=3e-3)
    assert (level < 0.55 * depth + 1.5).all()
    assert (quality[depth < 8] & 16).all()
    assert not (quality[depth > 40] & 16).any()
    assert np.abs(np.diff(level[depth > 30])).max() < 0.1
    assert np.isnan(result.hm0_100[:, -2:]).all()


def test_a_node_with_a_short_record_is_left_empty():
    times, hm0, te = record(10)
    heights = hm0[:, None, None] * np.ones((3, 4))
    heights[2000:, 0, 0] = np.nan
    log = Log()
    result = make_map("extremewaves", log, CLIMATE=climate(write_waves(times, hs=heights, t0m1=te)))
    assert np.isnan(result.hm0_50).sum() == 1
    assert log.warned("1 cells have too few years")


@pytest.mark.parametrize(
    ("length", "months", "method", "words"),
    [
        (1, range(1, 13), "auto", "it has 365 days of data, and a sound estimate of extreme waves needs at least 3"),
        (2, range(1, 13), "auto", "far too high, run Extreme waves with the method daily-gev"),
        (6, range(1, 13), "gev", "Choose the method pot"),
        (12, range(3, 11), "pot", "no data in Jan, Feb, Nov, Dec"),
    ],
)
def test_a_short_record_is_refused_in_plain_words(length, months, method, words):
    times, hm0, _ = record(length)
    kept = times.month.isin(months)
    stored = climate(write_waves(times[kept], hs=hm0[kept]))
    assert words in refusal("extremewaves", CLIMATE=stored, METHOD=method, OUTPUT="x.tif")


def test_a_sea_without_storms_is_refused():
    assert "too even" in refusal("extremewaves", CLIMATE=climate(write_waves(years(6, 12))), OUTPUT="x.tif")


def test_daily_maxima_are_the_users_own_choice_and_their_bias_is_named():
    times, hm0, te = record(3, seed=8)
    log, stored = Log(), climate(write_waves(times, hs=hm0, t0m1=te))
    assert make_map("extremewaves", CLIMATE=stored).tags["fit"] == "pot"
    result = make_map("extremewaves", log, CLIMATE=stored, METHOD="daily-gev")
    shape, *rest = stats.genextreme.fit(pandas.Series(hm0, times).resample("D").max(), -0.05, loc=2, scale=1)
    assert shape > -0.1, "SciPy knows no bounds, so the sample must not need them"
    assert result.tags["fit"] == "daily-gev"
    assert result.hm0_50 == pytest.approx(RESTORED * stats.genextreme.isf(1 / (50 * 365.25), shape, *rest), rel=5e-3)
    assert log.warned("often reads far too high")
    assert "steps of 6 hours miss the peaks" in result.tags["assumptions"]


def test_the_most_probable_extreme_by_both_routes_against_every_sea_state():
    times, hm0, te = record(12)
    stored, n = climate(write_waves(times, hs=hm0, t0m1=te, **ONE_NODE)), 50 * 8766 / 6
    lognormal, tail = (
        make_map("extremewaves", CLIMATE=stored, METHOD=method, RETURN_PERIODS="50")
        for method in ("most-probable-lognormal", "most-probable")
    )
    assert lognormal.hm0_50 == pytest.approx(stats.lognorm.isf(1 / n, *stats.lognorm.fit(hm0, floc=0)), rel=5e-3)
    line = np.polyfit(np.log(len(hm0) / (np.arange(50) + 0.5)), np.sort(hm0)[::-1][:50], 1)
    assert tail.hm0_50 == pytest.approx(np.polyval(line, np.log(n)), rel=0.02)
    assert np.isnan(tail.hm0_50_high).all()
    assert "has no interval" in tail.tags["assumptions"]


def test_each_hemisphere_has_its_own_years():
    """Every winter has two great storms, a week either side of midwinter: a year cut there would count it twice."""
    times = pandas.date_range("2000-01-01", "2021-12-31")
    maxima = stats.gumbel_r(9, 1).rvs(21, random_state=9)
    heights = 2 + np.cos(2 * np.pi * times.dayofyear.to_numpy() / 365)[:, None, None] * np.array([[-1], [1], [1]])
    for row, month in enumerate(("07", "01", "01")):
        for year, height in zip(range(2001, 2022), maxima):
            midwinter = times.get_loc(f"{year}-{month}-01")
            heights[[midwinter - 7, midwinter + 7], row] = height
    heights[: times.get_loc("2001-01-01"), 0] = heights[: times.get_loc("2000-07-01"), 1:] = np.nan
    heights[times.get_loc("2021-07-01") :, 1:] = np.nan
    waves = write_waves(times, hs=heights, lon=[0, 40], lat=[-40, 0, 40])
    result = make_map("extremewaves", CLIMATE=climate(waves), METHOD="gev", STEP_MAXIMA=True)
    assert (result.years == 21).all()
    peer = stats.genextreme.isf(0.01, *stats.genextreme.fit(maxima, 0, loc=9, scale=1))
    assert result.hm0_100 == pytest.approx(peer, rel=3e-3)


def test_gaps_lower_the_exposure_and_are_no_calms():
    times, hm0, _ = record(12, seed=6)
    lost = (times >= "2004-07-01") & (times < "2007-07-01")
    gapped, joined = (
        make_map("extremewaves", CLIMATE=climate(write_waves(when, hs=heights, t0m1=9, **ONE_NODE)))
        for when, heights in ((times, np.where(lost, np.nan, hm0)), (times[: (~lost).sum()], hm0[~lost]))
    )
    assert gapped.years == pytest.approx(9, abs=0.01)
    assert gapped.hm0_100 == pytest.approx(joined.hm0_100, rel=1e-3)


def test_the_period_keeps_the_steepness_of_the_storms():
    times, hm0, _ = record(6)
    result = make_map("extremewaves", CLIMATE=climate(write_waves(times, hs=hm0, t0m1=4 * np.sqrt(hm0), **ONE_NODE)))
    assert result.te_100 == pytest.approx(4 * np.sqrt(result.hm0_100), rel=1e-3)
    assert result.tp_100 == pytest.approx(result.te_100 / reference.TE_OVER_TP, rel=1e-3)


def test_the_peak_period_follows_the_records_own_ratio():
    times, hm0, _ = record(6)
    tp = 4.5 * np.sqrt(hm0)
    result = make_map("extremewaves", CLIMATE=climate(write_waves(times, hs=hm0, t0m1=0.75 * tp, fp=1 / tp)))
    assert result.tp_100 == pytest.approx(4.5 * np.sqrt(result.hm0_100), rel=2e-3)


@pytest.mark.parametrize("method", ["gev", "pot"])
def test_the_one_year_level_is_passed_once_a_year(method):
    times, hm0, te = record(25)
    log, stored = Log(), climate(write_waves(times, hs=hm0, t0m1=te, **ONE_NODE))
    result = make_map("extremewaves", log, CLIMATE=stored, METHOD=method, RETURN_PERIODS="1.01,1.2,2")
    daily = pandas.Series(hm0, times).resample("D").max()
    peaks = daily[daily == daily.rolling(7, center=True, min_periods=1).max()]
    assert result.bands["hm0_1.01"] == pytest.approx(RESTORED * peaks.nlargest(25).min(), rel=0.03)
    assert result.bands["hm0_1.01"] <= result.bands["hm0_1.2"] < result.hm0_2
    assert log.noted("exceeded once a year on average") == (method == "gev")


def test_the_water_level_is_added_before_the_depth_limit():
    times, hm0, _ = record(6)
    elevation = np.tile(np.repeat([-300.0, -6, -1], 5), (3, 1))
    stored = climate(write_waves(times, hs=hm0, t0m1=4 * np.sqrt(hm0), dpt=300), write_seabed(elevation))
    logs = {level: Log() for level in (0, 2.5, -2)}
    maps = {level: make_map("extremewaves", log, CLIMATE=stored, WATER_LEVEL=level) for level, log in logs.items()}
    deep, te = maps[0].hm0_100[1, 0], maps[0].te_100[1, 0]
    for level, result in maps.items():
        assert result.hm0_100[1, 0] == deep
        assert result.hm0_100[1, 7] == pytest.approx(reference.surf_height(deep, te, 6 + level, 0), rel=0.03)
        assert 1.2 < result.hmax_100[1, 7] / result.hm0_100[1, 7] < 1.5
        assert (result.quality[1, [0, 7]].astype(int) & 16).tolist() == [0, 16]
        assert logs[level].warned("Check that WATER_LEVEL")
        assert float(result.tags["water_level"]) == level
    assert maps[2.5].hm0_100[1, 7] - maps[0].hm0_100[1, 7] == pytest.approx(0.52 * 2.5, rel=1e-3)
    assert np.isnan(maps[-2].hm0_100[:, 10:]).all()
    assert logs[-2].noted("15 cells are dry")


def test_on_the_hindcasts_own_grid_the_depth_limits_only_what_the_record_has_not_seen():
    times, hm0, te = record(6)
    result = make_map("extremewaves", CLIMATE=climate(write_waves(times, hs=hm0, t0m1=te, dpt=[[500, 500, 500, 9]])))
    assert result.observed_max == pytest.approx(hm0.max(), abs=1e-3)
    assert result.hm0_100[0, 0] > hm0.max() + 0.2
    assert result.hm0_100[0, 3] == pytest.approx(hm0.max(), abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "daily-gev", "most-probable", "most-probable-lognormal"])
def test_a_sheltered_bay_shows_the_rare_storms_that_it_is_open_to(method):
    """Three easterly storms of 5 m in ten years, each on a day when the westerly swell is higher."""
    times, hm0, _ = record(10)
    direction, storms = np.full(len(times), 270.0), [2001, 6001, 11001]
    for storm in storms:
        hm0[storm], direction[storm], hm0[storm + 1] = 5, 90, 7
    elevation = np.full((15, 15), -80.0)
    elevation[4:11, 4:9] = 10
    elevation[6:9, 6:9] = -80
    waves = write_waves(times, hs=hm0, t0m1=9, dir=direction, spr=15, dpt=80, **ONE_NODE)
    stored = climate(waves, write_seabed(elevation), NEARSHORE="refraction")
    result = make_map("extremewaves", CLIMATE=stored, METHOD=method)
    assert make_map("powerdensity", CLIMATE=stored).hm0[7, 7] < 0.2
    assert 4.5 < result.observed_max[7, 7] < 5.05
    assert 4.5 < result.hm0_50[7, 7] <= result.hm0_100[7, 7] < 11
    assert int(result.quality[7, 7]) & 4
    assert np.nanmax(result.hm0_100 / result.observed_max) < 2.13


def test_a_variable_that_the_source_lacks_is_refused():
    message = refusal("extremewaves", CLIMATE=climate(write_waves()), VARIABLE="gust", OUTPUT="x.tif")
    assert "it has no gusts" in message


@pytest.mark.parametrize(("variable", "factor"), [("wind", 3), ("gust", 4), ("current", 0.2)])
def test_speeds_have_their_own_bands_and_their_own_coverage(variable, factor):
    """The speeds are a multiple of one series of heights, in years of which the waves lack half."""
    times, hm0, _ = record(8)
    series = np.where(times.year > 2001, hm0, np.nan)
    twin = make_map("extremewaves", CLIMATE=climate(write_waves(times, hs=series, t0m1=12, **ONE_NODE)))
    speeds = {"uwnd": 1.8 * series, "vwnd": -2.4 * series, "gust": 4 * series, "cur": 0.2 * series}
    waves = write_waves(times, hs=np.where(times.year < 2005, 2, np.nan), **speeds)
    stored, log = climate(waves, write_seabed(beach(3, 4, 3))), Log()
    result = make_map("extremewaves", log, CLIMATE=stored, VARIABLE=variable, RETURN_PERIODS="50")
    assert " ".join(result.bands) == f"{variable}_50 {variable}_50_low {variable}_50_high observed_max years quality"
    for end in ("", "_low", "_high"):
        expected = factor * twin.bands[f"hm0_50{end}"].item()
        assert result.bands[f"{variable}_50{end}"][:, 0] == pytest.approx(expected, rel=5e-3)
    assert result.years[:, 0] == pytest.approx(7, abs=0.01)
    assert result.tags["waveatlas_product"] == f"extreme_{variable}"
    assert log.noted("The coast does not change them")
    yields = make_map("deviceyield", CLIMATE=stored).path
    assert "not a WaveAtlas extremes map" in refusal("suitability", YIELD=yields, EXTREMES=result.path, OUTPUT="s.tif")

    daily = pandas.Series(factor * series, times).resample("D").max().dropna()
    probable = make_map("extremewaves", CLIMATE=stored, VARIABLE=variable, METHOD="most-probable-lognormal")
    peer = stats.lognorm.isf(1 / (50 * 365.25), *stats.lognorm.fit(daily, floc=0))
    assert probable.bands[f"{variable}_50"][:, 0] == pytest.approx(peer, rel=2e-3)


@pytest.mark.parametrize("method", ["gev", "pot", "daily-gev", "most-probable", "most-probable-lognormal"])
def test_odd_nodes_give_ordered_levels_or_none(method):
    times, hm0, _ = record(10)
    random, winter = np.random.default_rng(10), times.month.isin([12, 1, 2])
    odd = [
        hm0,
        np.where(winter, np.nan, hm0),  # under ice
        np.full(len(times), 1.5),
        np.where(times.year > 2001, np.nan, hm0),
        np.where(random.random(len(times)) < 0.97, 0, hm0),
        np.where(random.random(len(times)) < 0.25, np.nan, hm0),
        hm0.round(),
        (hm0**3 / 80).clip(0, 15),
    ]
    log, waves = Log(), write_waves(times, hs=np.stack(odd, axis=1)[:, None], t0m1=12, lon=np.arange(8.0), lat=[0.0])
    result = make_map("extremewaves", log, CLIMATE=climate(waves), METHOD=method, RETURN_PERIODS="1.5,10,100,10000")
    fitted = np.isfinite(result.quality[0])
    assert fitted[[0, 1, 4, 5, 7]].all()
    assert not fitted[3]
    assert log.noted("2 of the source's nodes freeze or fall dry")
    low, level, high = (
        np.array([result.bands[f"hm0_{period}{end}"][0, fitted] for period in (1.5, 10, 100, 10000)])
        for end in ("_low", "", "_high")
    )
    assert (np.diff(level, axis=0) >= 0).all()
    assert not ((low > level) | (level > high) | (low < 0)).any()
    assert np.isfinite([low, high]).all() != method.startswith("most")
    assert (np.abs(np.log(level[2] / result.observed_max[0, fitted])) < np.log(2.3)).all()


@pytest.mark.parametrize("on_a_bathymetry", [False, True])
@pytest.mark.parametrize("method", ["gev", "pot", "most-probable"])
def test_a_level_for_five_record_lengths_is_never_below_the_record(method, on_a_bathymetry):
    times, random = years(10, 24), np.random.default_rng(3)
    heights = random.weibull(3, (len(times), 3, 4)) * 2
    heights[1000] = np.linspace(4, 7, 12).reshape(3, 4)  # one storm that stands out
    seabed = [write_seabed(beach(3, 30, 40), 2000)] * on_a_bathymetry
    stored = climate(write_waves(times, hs=heights, t0m1=11, dpt=200), *seabed)
    result = make_map("extremewaves", CLIMATE=stored, METHOD=method, RETURN_PERIODS="10,50,100", STEP_MAXIMA=True)
    wet = np.isfinite(result.observed_max)
    assert (result.hm0_50 >= result.observed_max * (1 - 1e-6))[wet].all()
    assert (result.hm0_100 > result.hm0_50)[wet].mean() > 0.8
    assert (result.hm0_10 < result.observed_max)[wet].mean() > 0.5


def test_thinned_records_give_the_hourly_level(data):
    """Each phase of the thinning is a node."""
    hm0 = waveatlas.open_waves(data / "series/ERA5_lon109.94_lat15.51_20000101_20101231.csv.gz").hm0.squeeze()
    levels = {}
    for step in (1, 3, 6):
        phases = hm0.to_numpy()[: hm0.size // step * step].reshape(-1, 1, step)
        waves = write_waves(hm0.time.to_numpy()[::step][: len(phases)], hs=phases, lon=np.arange(step) / 2, lat=[15.0])
        levels[step] = make_map("extremewaves", CLIMATE=climate(waves), RETURN_PERIODS="10").hm0_10.mean()
    assert [levels[3], levels[6]] == pytest.approx([levels[1]] * 2, rel=0.04)
