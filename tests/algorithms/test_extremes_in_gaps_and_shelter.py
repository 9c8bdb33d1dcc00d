import numpy as np
import pytest
from support import beach, climate, make_map, random_seas, refusal, write_seabed, write_waves, years

ONE_NODE = {"lon": [-9.0], "lat": [45.0]}


def side_by_side(times, *series):
    heights = np.stack(series, axis=1)[:, None]
    return climate(write_waves(times, hs=heights, t0m1=10, lon=np.arange(float(len(series))), lat=[45.0]))


@pytest.mark.parametrize("method", ["auto", "daily-gev", "most-probable-lognormal"])
def test_ice_gives_the_same_levels_as_zeros_or_as_gaps(method):
    times = years(3, 6)
    hm0, ice = random_seas(times, 1, 1.0)[0], times.month.isin([12, 1, 2, 3, 4])
    stored = side_by_side(times, hm0, np.where(ice, np.nan, hm0), np.where(ice, 0, hm0))
    result = make_map("extremewaves", CLIMATE=stored, METHOD=method)
    assert result.hm0_100[0, 2] == pytest.approx(result.hm0_100[0, 1], rel=0.02)
    assert result.hm0_100[0, 2] < 2 * result.observed_max[0, 2]
    assert not (result.hm0_100_low >= result.hm0_100).any()


def test_an_ice_season_of_varying_length_is_calm_but_lost_years_are_not():
    times, random = years(22, 24), np.random.default_rng(0)
    hm0 = random_seas(times, 2)[0]
    start, stop = (random.integers(*days, 22)[times.year - times.year[0]] for days in ((280, 350), (100, 150)))
    iced = np.where((times.dayofyear > start) | (times.dayofyear < stop), np.nan, hm0)
    stored = side_by_side(times, hm0, iced, np.nan_to_num(iced), np.where(times.year < 2006, np.nan, hm0))
    for method in ("gev", "pot"):
        result = make_map("extremewaves", CLIMATE=stored, METHOD=method, STEP_MAXIMA=True)
        assert result.years[0, 1] == pytest.approx(22, abs=1)
        assert result.hm0_100[0, 1] == pytest.approx(result.hm0_100[0, 2], rel=1e-3)
        assert result.years[0, 3] == pytest.approx(17, abs=1)
        assert "1 of the source's nodes freeze" in result.tags["assumptions"]


def share_of_roughness(times, hm0, month):
    return (hm0[times.month == month] ** 4).sum() / (hm0**4).sum()


def test_one_day_does_not_set_a_months_roughness():
    times = years(10, 12)
    hm0, july = random_seas(times, 2)[0], times.month == 7
    kept = ~july | ((times.year == 2003) & (times.day == 4))
    stormy, calm = (
        make_map("extremewaves", CLIMATE=side_by_side(times[kept], np.where(july, height, hm0)[kept])).years
        for height in (4.5, 1)
    )
    assert stormy == pytest.approx(calm, rel=0.01)
    assert 10 * 11 / 12 < stormy < 10


@pytest.mark.parametrize(("month", "name"), [(7, "Jul"), (2, "Feb")])
def test_one_missing_month_is_named_and_not_refused(month, name):
    times = years(12, 12)
    hm0 = random_seas(times, 2)[0]
    gapped = side_by_side(times[times.month != month], hm0[times.month != month])
    result = make_map("extremewaves", CLIMATE=gapped)
    assert result.years == pytest.approx(12 * (1 - share_of_roughness(times, hm0, month)), rel=0.05)
    assert f"no data in {name}." in result.tags["assumptions"]
    by_maxima = make_map("extremewaves", CLIMATE=gapped, METHOD="gev")
    whole = make_map("extremewaves", CLIMATE=side_by_side(times, hm0), METHOD="gev")
    assert by_maxima.hm0_50 == pytest.approx(whole.hm0_50, rel=0.01 if month == 7 else 0.1)


@pytest.mark.parametrize(
    ("lon", "lat", "month", "refused"),
    [(-88, 29, 9, True), (-88, 29, 4, False), (-10, 38, 7, False), (50, -20, 2, True), (-72, -30, 1, False)],
)
def test_a_record_without_the_cyclone_season_is_refused(lon, lat, month, refused):
    times = years(4, 12)
    times = times[(times.month != month) | (times.day == 1) & (times.hour == 0)]
    stored = climate(write_waves(times, hs=random_seas(times, 2)[0], t0m1=10, lon=[1.0 * lon], lat=[1.0 * lat]))
    if refused:
        assert "when tropical cyclones may come" in refusal("extremewaves", CLIMATE=stored, OUTPUT="levels.tif")
    else:
        assert make_map("extremewaves", CLIMATE=stored).hm0_100 > 0


def test_a_few_hurricanes_lift_the_levels_and_their_lower_end():
    times = years(10, 12)
    hm0 = random_seas(times, 3, 0.3)[0]
    hm0[400::900] = np.linspace(2.9, 4.2, 8)
    result = make_map("extremewaves", CLIMATE=side_by_side(times, hm0))
    assert 4 < result.hm0_100_low < result.hm0_50 < result.hm0_100
    assert result.hm0_100 > 4.2


def test_the_lee_of_land_is_as_smooth_as_its_storms():
    """A bay that opens to the east, where eight storms come from. Westerlies fade towards the middle of its lee."""
    times, random = years(10, 6), np.random.default_rng(0)
    (hm0, te, _), direction = random_seas(times, 3), random.normal(280, 15, len(times))
    for start in random.choice(len(times) - 4, 8):
        storm = slice(start, start + 3)
        direction[storm], hm0[storm], te[storm] = 100, random.uniform(3, 5), 8
    elevation = np.full((30, 30), -40.0)
    elevation[5:25, 10:20], elevation[8:22, 13:20] = 5, -40
    waves = write_waves(times, hs=hm0, t0m1=te, dir=direction, dpt=200, **ONE_NODE)
    stored = climate(waves, write_seabed(elevation, cell=200), NEARSHORE="refraction")
    for method in ("pot", "gev"):
        result = make_map("extremewaves", CLIMATE=stored, METHOD=method)
        for axis in (0, 1):
            observed, level, high = (
                np.abs(np.diff(np.log(band), axis=axis))
                for band in (result.observed_max, result.hm0_100, result.hm0_100_high)
            )
            assert level[observed < 0.005].max() < 0.03
            # The interval also widens as the common storms fade.
            assert high[observed < 0.005].max() < 0.08
        assert result.hm0_100[15, 15] < 0.65 * result.hm0_100[15, 2]
        assert result.observed_max[15, 15] < result.hm0_50[15, 15] < result.hm0_100[15, 15]
        assert result.hm0_100_low[15, 15] > 0.9 * result.observed_max[15, 15]
        assert int(result.quality[15, 15]) & 4


def test_an_open_cell_of_a_finer_map_has_its_nodes_levels():
    times = years(10, 12)
    hm0, te, _ = random_seas(times, 4)
    waves = write_waves(times, hs=hm0, t0m1=te, dpt=900, **ONE_NODE)
    node = make_map("extremewaves", CLIMATE=climate(waves))
    cells = make_map("extremewaves", CLIMATE=climate(waves, write_seabed(np.full((3, 3), -900.0))))
    for name in ("hm0_100", "hm0_100_low", "hm0_100_high", "quality"):
        assert cells.bands[name] == pytest.approx(node.bands[name].item(), rel=1e-3)


def test_a_finer_map_without_storms_is_refused():
    stored = climate(write_waves(years(4, 12)), write_seabed(beach(3, 4, 30)))
    assert "too even" in refusal("extremewaves", CLIMATE=stored, OUTPUT="x.tif")
