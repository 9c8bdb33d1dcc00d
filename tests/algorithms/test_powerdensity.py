from math import gamma
from pathlib import Path

import geopandas
import netCDF4
import numpy as np
import pandas
import pytest
import rasterio
import reference
import xarray
from support import (
    Log,
    beach,
    climate,
    make_map,
    power_of,
    random_seas,
    read_map,
    refusal,
    run,
    save,
    steps,
    write_seabed,
    write_waves,
    years,
)

TIMES = years(4)
HM0, TE, DIRECTION = random_seas(TIMES, 7)


@pytest.fixture
def shelf():
    return climate(write_waves(TIMES, hs=HM0, t0m1=TE, dir=DIRECTION, spr=0, dpt=25))


def test_the_bretschneider_row_of_the_methods_table():
    depths = np.array([[5, 10, 20, 30, 50, 80, 150, 500]])
    result = power_of(write_waves(lon=np.arange(8.0), t0m1=None, tp=10, dpt=depths))
    assert result.power[0] == pytest.approx([14.719, 17.809, 19.335, 19.133, 18.107, 17.237, 16.849, 16.822], rel=2e-3)
    for steady in (result.power_p10, result.power_p90):
        assert steady == pytest.approx(result.power, rel=2e-3)
    assert result.spectral_width == pytest.approx(np.sqrt(gamma(3 / 2) / gamma(5 / 4) ** 2 - 1), rel=1e-3)


def test_a_shallow_node_keeps_its_power_on_a_bathymetry_of_its_own_depth():
    assert power_of(write_waves(dpt=5), write_seabed(np.full((3, 3), -5))).power == pytest.approx(14.719, rel=2e-3)


def test_every_band_against_the_plain_sum(shelf):
    result = make_map("powerdensity", CLIMATE=shelf)
    power = reference.power(HM0, TE, 25)
    mean, monthly = reference.annual_mean(TIMES, power), reference.monthly_means(TIMES, power)
    trials = np.arange(0, 360, 0.5)
    directional = reference.annual_mean(TIMES, power[:, None] * np.cos(np.radians(DIRECTION[:, None] - trials)).clip(0))
    assert result.power == pytest.approx(mean, rel=1e-3)
    assert result.hm0 == pytest.approx(reference.annual_mean(TIMES, HM0), rel=1e-3)
    assert result.te == pytest.approx(reference.annual_mean(TIMES, TE), rel=1e-3)
    assert result.direction == pytest.approx(trials[directional.argmax()], abs=0.5)
    assert result.directionality == pytest.approx(directional.max() / mean, rel=5e-3)
    assert result.power_cov == pytest.approx(power.std() / mean, rel=5e-3)
    assert result.monthly_variability == pytest.approx(np.ptp(monthly) / mean, rel=2e-3)
    for percent in (10, 50, 90):
        assert result.bands[f"power_p{percent}"] == pytest.approx(np.percentile(power, percent), rel=0.015)


def test_a_season_across_new_year_and_the_months(shelf):
    power = reference.power(HM0, TE, 25)
    result = make_map("powerdensity", CLIMATE=shelf, MONTHS="11-4", MONTHLY=Path("monthly.tif").absolute())
    assert result.power == pytest.approx(reference.annual_mean(TIMES, power, [10, 11, 0, 1, 2, 3]), rel=1e-3)
    assert result.hm0 == pytest.approx(reference.annual_mean(TIMES, HM0, [10, 11, 0, 1, 2, 3]), rel=1e-3)
    monthly = read_map("monthly.tif").bands
    assert list(monthly)[::11] == ["jan", "dec"]
    assert [band[0, 0] for band in monthly.values()] == pytest.approx(reference.monthly_means(TIMES, power), rel=1e-3)


def test_the_raster_is_as_promised():
    with rasterio.open(power_of(write_waves()).path) as raster:
        assert " ".join(raster.descriptions) == (
            "power hm0 te direction directionality spectral_width power_cov monthly_variability "
            "power_p10 power_p50 power_p90 depth"
        )
        assert raster.units[:3] == ("kW/m", "m", "s")
        assert (raster.dtypes[0], raster.profile["tiled"], raster.profile["compress"]) == ("float32", True, "deflate")
        assert np.isnan(raster.nodata)
        assert all(raster.tags()[key] for key in ("inputs", "period", "method", "assumptions", "waveatlas_version"))
        assert "deep water is assumed" in raster.tags()["assumptions"]
        assert np.isnan(raster.read(12)).all()


def test_directions_that_are_missing_are_not_invented():
    log = Log()
    result = power_of(write_waves(dir=None), log=log)
    assert result.power == pytest.approx(16.822, rel=2e-3)
    assert np.isnan([result.direction, result.directionality]).all()
    assert log.warned("no directions")
    assert power_of(write_waves(steps(), dir=[200, np.nan] * 4)).direction == pytest.approx(200, abs=0.1)


def test_months_outside_the_record_are_refused():
    stored = climate(write_waves(steps()))
    assert "no data in Jun, Jul" in refusal("powerdensity", CLIMATE=stored, MONTHS="6-7", OUTPUT="p.tif")
    assert "End the name in .tif" in refusal("powerdensity", CLIMATE=stored, OUTPUT="p.png")


def test_real_ww3_power_is_the_models_own(data):
    parts = [xarray.load_dataset(file) for file in sorted((data / "grids/ww3-iroise").glob("*.nc"))]
    for number, part in enumerate(parts):
        save(part.drop_vars("cge"), f"in/{number}.nc")
    cge = xarray.concat([part.cge for part in parts], "time")
    own = 1.025 * reference.annual_mean(cge.time.to_index(), cge.to_numpy())[::-1]
    errors = np.abs(power_of(Path("in").absolute()).power / own - 1)[own > 3]
    assert len(errors) > 800
    assert np.mean(errors < 0.04) >= 0.95


def test_real_era5_figures(data):
    power = power_of(data / "grids/era5-colombia").power
    np.testing.assert_allclose(power, [[9.201, 7.238, 5.636], [7.125, 4.654, 2.698], [np.nan] * 3], rtol=5e-3)


def test_a_node_without_directions_has_none_beside_those_that_have():
    direction = np.broadcast_to([270.0, np.nan], (len(times := years(1, 12)), 1, 2))
    result = make_map("powerdensity", CLIMATE=climate(write_waves(times, lon=[0, 0.5], lat=[45], dir=direction)))
    assert result.direction[0, 0] == pytest.approx(270, abs=0.5)
    assert result.directionality[0, 0] > 0.8
    assert np.isnan([result.direction[0, 1], result.directionality[0, 1]]).all()
    assert result.power[0, 1] == pytest.approx(result.power[0, 0], rel=1e-4)


def test_a_climate_with_an_impossible_bin_is_refused():
    with netCDF4.Dataset(stored := climate(write_waves()), "a") as dataset:
        dataset["state_bin"][-1] = 65_000
    assert "'state_bin' is damaged" in refusal("powerdensity", CLIMATE=stored, OUTPUT="power.tif")


@pytest.mark.parametrize("nearshore", ["shoaling", "refraction"])
def test_cells_take_their_directions_only_from_nodes_that_have_them(nearshore):
    times, nodes = years(2, 12), {"lon": [-9.2, -9.1, -9.0, -8.9], "lat": [44.9, 45.0, 45.1, 45.2, 45.3]}
    (hm0, te, direction), seabed = random_seas(times, 1), write_seabed(beach(30, 16), cell=1000, north=5_012_000)
    in_the_north = np.where(np.c_[nodes["lat"]] > 45.15, direction[:, None, None], np.nan) * np.ones(4)
    whole, partly, none = (
        climate(write_waves(times, **nodes, hs=hm0, t0m1=te, dir=values), seabed, name=f"{n}.nc", NEARSHORE=nearshore)
        for n, values in enumerate((direction, in_the_north, np.nan))
    )
    true, found, assumed = (make_map("powerdensity", CLIMATE=stored) for stored in (whole, partly, none))
    known, unknown = np.isfinite(found.direction), np.isnan(found.direction) & np.isfinite(found.power)
    assert min(known.sum(), unknown.sum()) > 30
    assert found.direction[known] == pytest.approx(true.direction[known], abs=3)
    assert found.directionality[known] == pytest.approx(true.directionality[known], abs=0.02)
    assert np.isnan(found.directionality[unknown]).all()
    assert found.power[unknown] == pytest.approx(assumed.power[unknown], rel=0.01)
    assert np.isnan(make_map("deviceyield", CLIMATE=partly, DEVICE="obrec").facing[unknown]).all()

    def shoreward(stored):
        totals = Path(f"{Path(stored).stem}.gpkg").absolute()
        run("contourenergy", CLIMATE=stored, DEPTHS="20", OUTPUT="memory:", TOTALS=totals)
        return geopandas.read_file(totals)["shoreward_twh"].item()

    assert shoreward(whole) > 0
    assert pandas.isna(shoreward(partly))
