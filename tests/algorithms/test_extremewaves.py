import numpy as np
import pandas
import pytest
import reference
from scipy import stats
from support import Log, beach, climate, make_map, random_seas, refusal, write_seabed, write_waves, years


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
        "hm0_50 hm0_50_low hm0_50_high hmax_50 hm0_100 hm0_100_low hm0_100_high hmax_100 observed_max years quality"
    )
    assert result.tags["fit"] == "gev"
    assert result.hm0_50 == pytest.approx(peer.isf(0.02), rel=2e-3)
    assert result.hm0_100 == pytest.approx(peer.isf(0.01), rel=2e-3)
    assert (result.hm0_100_low < result.hm0_100).all()
    assert (result.hm0_100 < result.hm0_100_high).all()
    assert result.hmax_100 == pytest.approx(2 * result.hm0_100)
    assert result.observed_max == pytest.approx(maxima.max(), abs=1e-3)
    assert (result.years == 24).all()
    assert (result.quality == 4 * (maxima.max() > peer.isf(0.02))).all()


def test_pot_is_scipys_fit_to_the_declustered_peaks():
    times, hm0, te = record(10, seed=6)
    log = Log()
    result = make_map("extremewaves", log, CLIMATE=climate(write_waves(times, hs=hm0, t0m1=te)), RETURN_PERIODS="100")
    daily = pandas.Series(hm0, times).resample("D").max()
    *peaks, threshold = daily[daily == daily.rolling(7, center=True, min_periods=1).max()].nlargest(41)
    peer = stats.genpareto(*stats.genpareto.fit(peaks, 0, floc=threshold))
    assert -0.5 < peer.args[0] < 0.3, "SciPy knows no bounds, so the sample must not need them"
    assert result.tags["fit"] == "pot"
    assert result.hm0_100 == pytest.approx(peer.isf(1 / 400), rel=5e-3)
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
        (2, range(1, 13), "auto", "it has 2.0 years of data, and an estimate of extreme waves needs at least 5"),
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
