import shutil
from pathlib import Path

import geopandas
import numpy as np
import obstacles
import pandas
import pytest
import rasterio
import shapely
from rasterio.warp import transform_bounds
from scipy.spatial.distance import pdist
from support import (
    NORTH,
    WEST,
    Log,
    beach,
    climate,
    make_map,
    random_seas,
    read_map,
    refusal,
    run,
    write_layer,
    write_seabed,
    write_waves,
    years,
)


def box(west, north, east, south):
    """In km from the map's north-west corner."""
    return shapely.box(WEST + 1000 * west, NORTH - 1000 * south, WEST + 1000 * east, NORTH - 1000 * north)


def farm(stored, areas, log=None, names=None, **options):
    layer = write_layer(areas, file="areas.gpkg", **({"name": names} if names else {}))
    outputs = {"OUTPUT": "farm.gpkg", "SUMMARY": "summary.csv", "SHADOW": "shadow.tif"}
    run(
        "farm",
        log,
        CLIMATE=stored,
        AREAS=layer,
        **{name: Path(file).absolute() for name, file in outputs.items()},
        **options,
    )
    return geopandas.read_file("farm.gpkg"), pandas.read_csv("summary.csv"), read_map("shadow.tif")


def flat(cell=500, **sea):
    """20 km of sea, 30 m deep."""
    return climate(
        write_waves(**{"spr": 25, "dpt": 30, **sea}), write_seabed(np.full((20_000 // cell,) * 2, -30), cell)
    )


def test_a_farm_agrees_with_the_maps_and_its_summary_with_its_cash_flows():
    times = years(6, 12)
    hm0, te, direction = random_seas(times, 1)
    stored = climate(write_waves(times, hs=hm0, t0m1=te, dir=direction, spr=25, dpt=500), write_seabed(beach(20)))
    area, wreck = box(6, 2, 18, 8), shapely.Point(WEST + 13_000, NORTH - 5000)
    layers = {"EXCLUSIONS": [write_layer([wreck], file="wreck.gpkg")], "EXCLUSION_BUFFER": 600}
    layers["GRID"] = write_layer([shapely.Point(WEST + 20_000, NORTH)], file="grid.gpkg", name=["Cee"])
    devices, summary, shadow = farm(stored, [area], CAPACITY=105, SURVIVAL_HEIGHT=30, **layers)
    assert len(devices) == 15
    assert devices.within(area).all()
    assert devices.distance(wreck).min() > 600
    assert pdist(shapely.get_coordinates(devices.geometry)).min() >= 599
    assert devices.depth.min() >= 25
    assert devices.row.max() == 2
    cells = ((NORTH - devices.geometry.y) // 500).astype(int), ((devices.geometry.x - WEST) // 500).astype(int)
    one = make_map("deviceyield", CLIMATE=stored, DEVICE="wave-dragon")
    # In open water the map is interpolated between the mesh's centres, and a device is worked out where it stands.
    assert devices.energy_gross.to_numpy() == pytest.approx(one.energy[cells], rel=1e-3)
    assert devices.extreme_hm0.to_numpy() == pytest.approx(
        make_map("extremewaves", CLIMATE=stored).hm0_100[cells], rel=1e-4
    )
    front, back = devices.groupby("row").shading_loss.mean()
    assert 0 <= front < 5 < back < 35
    assert -0.1 < shadow.hm0_change[10, 0] <= np.nanmax(shadow.hm0_change) <= 0
    assert shadow.power_change[10, 35] < 1.5 * shadow.hm0_change[10, 35] < -3
    assert shadow.hm0_change[10, 37] > 0.8 * shadow.hm0_change[10, 35]  # the surf evens it out

    base, cases = summary.iloc[0], summary.set_index("case")
    assert (base.devices, base.capacity_mw, base.currency, base.grid_name) == (15, 105, "USD", "Cee")
    assert base.energy == pytest.approx(devices.energy.sum())
    assert 0.7 * base.energy < base.energy_p90 < base.energy < base.energy_gross
    assert base.capital == pytest.approx(6600 * 105e3 + 1680 * devices.depth.sum() + 5e5 * base.cable_km)
    for case in summary.itertuples():
        worth = ((1 + case.discount_rate / 100) ** -np.arange(1, 26)).sum()
        assert case.npv == pytest.approx(worth * (250 * case.energy - case.yearly_cost) - case.capital)
        assert worth * (case.break_even_price * case.energy - case.yearly_cost) == pytest.approx(case.capital)
    assert cases.lcoe["Yield 10 % lower"] == pytest.approx(base.lcoe / 0.9)
    assert cases.lcoe["Discount rate 6 %"] < base.lcoe < cases.lcoe["Capital 20 % higher"]

    survival = devices.extreme_hm0.min() - 0.01
    assert "extreme waves too high" in refusal(
        "farm", CLIMATE=stored, AREAS=Path("areas.gpkg").absolute(), SURVIVAL_HEIGHT=survival / 2, OUTPUT="f.gpkg"
    )


@pytest.mark.parametrize(("device", "capacity"), [("conventional", 8), ("wave-dragon", 42), ("point-absorber", 10)])
def test_the_shadow_lacks_what_the_devices_take_at_any_cell_size(device, capacity):
    energies = []
    for cell in (250, 2000):
        stored = flat(cell, spr=8)
        devices, _, shadow = farm(stored, [box(2, 9, 3.5, 11)], DEVICE=device, CAPACITY=capacity)
        assert devices.row.max() > 1
        missing = -shadow.power_change[:, -2].sum() / 100 * cell  # metres of wave front
        front = devices.width * (1 - devices.transmission)
        shaded = devices.energy / devices.energy_gross
        assert missing == pytest.approx((front * shaded).sum(), rel=0.15)
        assert missing * devices.wave_power[0] * 8.766 > devices.energy.sum()
        energies.append((missing, devices.energy.sum()))
    assert energies[0] == pytest.approx(energies[1], rel=0.03)


def test_a_shadow_does_not_outlast_a_swell_that_the_hindcast_lets_die():
    seabed = write_seabed(np.full((40, 40), -60.0))
    with rasterio.open(seabed) as raster:
        west, south, east, north = transform_bounds(raster.crs, 4326, *raster.bounds)
    lon, lat = np.linspace(west - 0.01, east + 0.01, 9), np.linspace(south - 0.01, north + 0.01, 3)
    deepest = []
    for last in (2.0, 0.6):
        heights = np.interp(range(9), (3, 7), (2.0, last)) * np.ones((3, 1))
        stored = climate(write_waves(lon=lon, lat=lat, hs=heights, dpt=60), seabed)
        deepest.append(farm(stored, [box(2, 7, 3, 13)], CAPACITY=35)[2].power_change[:, -2].min())
    assert 1.4 * deepest[0] < deepest[1] < 0.8 * deepest[0] < -1


def test_rows_face_the_waves_and_several_areas_are_filled():
    stored, log = flat(dir=315), Log()
    devices = farm(stored, [box(2, 2, 18, 18)], CAPACITY=70)[0]
    assert set(devices.row) == {1}
    assert np.polyfit(devices.geometry.x, devices.geometry.y, 1)[0] == pytest.approx(1, abs=0.03)
    assert devices.shading_loss.max() < 3

    devices, summary, _ = farm(stored, [box(2, 2, 3, 3), box(12.1, 12.1, 12.2, 12.2)], log, ["A", "B"], CAPACITY=70)
    assert set(devices["area"]) == {"A", "B"}
    assert log.warned(f"hold only {len(devices)} of the 10 devices")
    assert summary.capacity_mw[0] == 7 * len(devices)


def test_fixed_ramps_follow_the_contour():
    stored = climate(write_waves(dpt=500, dir=250, spr=25), write_seabed(beach(20)))
    devices = farm(stored, [box(0, 0, 20, 10)], DEVICE="conventional", CAPACITY=20)[0]
    assert (len(devices), devices.row.max()) == (20, 1)
    assert devices.depth.nunique() == 1
    assert devices.shading_loss.max() < 2


def test_a_farm_on_a_hindcasts_own_grid_and_at_a_lone_station():
    area = geopandas.GeoSeries([shapely.box(-9.1, 44.9, -8.9, 45.1)], crs=4326).to_crs(32629)
    for waves in ({}, {"lon": [-9.0], "lat": [45.0]}):
        devices, summary, shadow = farm(climate(write_waves(**waves)), list(area))
        assert len(devices) == 3
        assert summary.lcoe[0] > 0
        assert -5 < np.nanmin(shadow.power_change) < 0


def test_what_cannot_be_built_is_refused():
    stored = climate(write_waves(dpt=500), write_seabed(beach(10)))

    def message(geometry, stored=stored, **options):
        return refusal("farm", CLIMATE=stored, AREAS=write_layer([geometry]), OUTPUT="f.gpkg", **options)

    assert "too shallow, 100 %" in message(box(16, 1, 18, 3))
    assert "lies on the climate's sea" in message(box(100, 1, 110, 3))
    assert "no polygons" in message(shapely.Point(WEST + 900, NORTH - 900))
    assert "EXCHANGE_RATE" in message(box(1, 1, 5, 3), CURRENCY="EUR")
    assert "DIRECTION" in message(box(1, 1, 5, 3), climate(write_waves(dir=None), name="plain.nc"))


@pytest.mark.skipif(not shutil.which("swan.exe"), reason="SWAN is not installed")
def test_the_shadow_is_that_of_swans_obstacles():
    found = obstacles.beside_swan("wave-dragon", 35, 3, 10, 285, 100)
    assert found.deepest > 0.1
    assert found.rms < 0.02
    assert found.greatest < 0.05
