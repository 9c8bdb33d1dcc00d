from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import reference
import shapely
from pyproj import Geod
from support import (
    NORTH,
    WEST,
    Log,
    beach,
    climate,
    make_map,
    random_seas,
    refusal,
    run,
    steps,
    write_layer,
    write_seabed,
)
from support import (
    write_waves as write_spread_waves,
)

POWER = 16.822  # kW/m, of the default sea in deep water


write_waves = partial(write_spread_waves, spr=0)  # long-crested, so that the cosines are plain


def twh(kw_per_m, km):
    return kw_per_m * km * 8766 / 1e6


def totals(stored, log=None, **parameters):
    run("contourenergy", log, CLIMATE=stored, OUTPUT="lines.gpkg", TOTALS="totals.gpkg", **parameters)
    return geopandas.read_file("totals.gpkg")


@pytest.mark.parametrize(("direction", "cosine"), [(270, 1), (303, 0.83867), (215, 0.57358), (90, 0)])
def test_a_straight_contour_under_oblique_waves(direction, cosine):
    table = totals(climate(write_waves(dir=direction, dpt=2000), write_seabed(beach())), DEPTHS="20, 50")
    assert table.depth.tolist() == [50, 20]
    assert table.length_km.to_numpy() == pytest.approx(20 / 0.9996, rel=1e-4)
    assert table.power.to_numpy() == pytest.approx(POWER, rel=2e-3)
    assert table.energy_twh.to_numpy() == pytest.approx(twh(POWER, 20), rel=2e-3)
    assert table.shoreward_twh.to_numpy() == pytest.approx(twh(POWER * cosine, 20), rel=6e-3, abs=1e-6)
    assert table.recoverable_twh.to_numpy() == pytest.approx(twh(min(POWER * cosine, 15), 20), rel=6e-3, abs=1e-6)


def test_a_slanting_contour_in_degrees_has_its_true_length_and_bearing():
    row, column = np.mgrid[:40, :40]
    seabed = write_seabed(-(50 + 2 * (row - column + 0.01)).clip(1), 0.01, "EPSG:4326", -9, 45.2)
    azimuth, _, metres = Geod(ellps="WGS84").inv(-9, 45.2, -8.6, 44.8)
    table = totals(climate(write_waves(dpt=2000), seabed), DEPTHS="50")
    assert table.length_km[0] == pytest.approx(metres / 1000, rel=2e-3)
    cosine = np.cos(np.radians(azimuth + 0.14 + 90 - 270))
    assert table.shoreward_twh[0] == pytest.approx(twh(POWER * cosine, metres / 1000), rel=6e-3)


def test_grid_north_is_not_taken_for_true_north():
    """Polar stereographic at 9°W, where the grid is turned by 36°."""
    from pyproj import Transformer

    x, y = Transformer.from_crs(4326, 3413, always_xy=True).transform(-9, 45)
    table = totals(climate(write_waves(dpt=2000), write_seabed(beach(), 100, "EPSG:3413", x, y)), DEPTHS="50")
    assert table.shoreward_twh[0] / table.energy_twh[0] == pytest.approx(np.cos(np.radians(36)), rel=6e-3)


def test_a_round_island_takes_the_flux_across_its_diameter():
    row, column = np.mgrid[:80, :80] - 39.5
    seabed = write_seabed(20 - 3 * np.hypot(row, column), 250)
    table = totals(climate(write_waves(dir=233, spr=25, dpt=2000), seabed), DEPTHS="70")
    assert table.length_km[0] == pytest.approx(np.pi * 15, rel=2e-3)
    assert table.shoreward_twh[0] == pytest.approx(twh(POWER, 15), rel=5e-3)


@pytest.mark.parametrize("mark", [0, 10])
def test_a_model_grids_frame_of_land_is_no_coast(mark):
    elevation, log = np.pad(beach(), 1, constant_values=mark), Log()
    elevation[20, 5] = -20  # a lone cell at exactly the contour's depth, as grids of whole metres have
    table = totals(climate(write_waves(), write_seabed(elevation), log), DEPTHS="20")
    assert table.length_km[0] == pytest.approx(19.5, rel=1e-3)
    assert log.noted("frame of land")


def test_land_that_is_no_data_still_has_a_contour_along_it():
    depth = np.where(np.arange(40) < 30, -beach(), np.nan)
    assert totals(climate(write_waves(), write_seabed(depth)), DEPTHS="20").length_km[0] == pytest.approx(20, rel=1e-3)


def test_a_varied_climate_against_the_plain_sum():
    times = steps(count=3000)
    hm0, te, direction = random_seas(times, 3)
    stored = climate(write_waves(times, hs=hm0, t0m1=te, dir=direction, dpt=2000), write_seabed(beach()))
    table = totals(stored, DEPTHS="80", MAX_POWER=100)
    power = reference.deep_power(hm0, te)
    crossing = power * np.cos(np.radians(direction - 270)).clip(0)
    taken = np.minimum(crossing, 15) * ((power > 3) & (power < 100))
    assert table.shoreward_twh[0] == pytest.approx(twh(reference.annual_mean(times, crossing), 20), rel=5e-3)
    assert table.recoverable_twh[0] == pytest.approx(twh(reference.annual_mean(times, taken), 20), rel=0.015)


def test_sea_states_without_a_direction_are_recovered_like_the_others():
    stored = climate(write_waves(dir=[303, np.nan] * 12, dpt=2000), write_seabed(beach()))
    table = totals(stored, DEPTHS="50")
    for name in ("shoreward_twh", "recoverable_twh"):
        assert table[name][0] == pytest.approx(twh(POWER * 0.83867, 20), rel=6e-3)


def test_a_spread_lowers_the_head_on_flux():
    table = totals(climate(write_waves(dpt=2000, spr=None), write_seabed(beach()), SPREAD=20), DEPTHS="50")
    assert table.shoreward_twh[0] / table.energy_twh[0] == pytest.approx(1 - np.radians(20) ** 2 / 2, rel=5e-3)


def test_zones_split_the_totals_at_their_borders_and_their_names_stay_text():
    stored = climate(write_waves(dpt=2000), write_seabed(beach()))
    boxes = [
        shapely.box(WEST, NORTH - south, WEST + 20_000, NORTH - north) for north, south in ((0, 3100), (3100, 9000))
    ]
    zones = geopandas.GeoSeries(boxes, crs=32629).segmentize(100).to_crs(4326)
    layer = write_layer(list(zones), 4326, county=["=1+1", "Süd"])
    table = totals(stored, DEPTHS="50", ZONES=layer)
    assert dict(zip(table.zone, table.length_km)) == pytest.approx(
        {"=1+1": 3.1, "Süd": 5.9, "outside the zones": 11, "total": 20}, rel=1e-3
    )
    run("contourenergy", CLIMATE=stored, DEPTHS="50", ZONES=layer, OUTPUT="lines.shp", TOTALS="totals.csv")
    assert ",'=1+1" in Path("totals.csv").read_text()
    assert "Recoverable energy assumes" in Path("totals.qmd").read_text()
    assert len(geopandas.read_file("lines.shp")) == 3


@pytest.mark.parametrize("way", [1, -1])
def test_own_lines_find_the_shore_whichever_way_they_run(way):
    line = shapely.LineString([(WEST + 10_000, NORTH + 5000), (WEST + 10_000, NORTH - 12_000)][::way])
    log = Log()
    table = totals(climate(write_waves(dir=300, dpt=2000), write_seabed(beach())), log, LINES=write_layer([line]))
    assert table.length_km[0] == pytest.approx(12, rel=1e-3)
    assert table.depth[0] == pytest.approx(48, rel=1e-3)
    assert table.shoreward_twh[0] == pytest.approx(twh(POWER * 0.86603, 12), rel=5e-3)
    assert table.line.tolist() == ["1"]
    assert table.coverage[0] == pytest.approx(12 / 17, rel=1e-3)
    assert log.warned("5.0 km of line have no wave data")


def test_own_lines_need_no_bathymetry():
    line = write_layer([shapely.LineString([(-9, 44.6), (-9, 45.4)])], 4326)
    table = totals(climate(write_waves()), LINES=line)
    assert table.shoreward_twh[0] == pytest.approx(twh(POWER, 88.9), rel=3e-3)


def test_memory_layers_hold_the_same():
    stored = climate(write_waves(dpt=2000), write_seabed(beach()))
    results = run("contourenergy", CLIMATE=stored, DEPTHS="50", OUTPUT="TEMPORARY_OUTPUT", TOTALS="memory:")
    for layer in results.values():
        assert next(layer.getFeatures())["energy_twh"] == pytest.approx(twh(POWER, 20), rel=2e-3)
        assert "Assumptions" in layer.metadata().abstract()


def test_depths_that_the_map_lacks():
    stored, log = climate(write_waves(), write_seabed(beach())), Log()
    assert totals(stored, log).depth.tolist() == [50, 20]
    assert log.warned("no contour with waves at 200 m")
    assert "1 to 100 m deep" in refusal("contourenergy", CLIMATE=stored, DEPTHS="500", OUTPUT="none.gpkg")
    assert "no list of depths" in refusal("contourenergy", CLIMATE=stored, DEPTHS="-20", OUTPUT="none.gpkg")


def test_a_format_that_is_a_folder_is_written_and_one_without_fields_is_refused():
    stored = {"CLIMATE": climate(write_waves(), write_seabed(beach(10, 20))), "DEPTHS": "20,50"}
    lines = run("contourenergy", **stored, OUTPUT=Path("lines.gdb").absolute())["OUTPUT"]
    assert sorted(geopandas.read_file(lines).depth) == [20, 50]
    for name in ("lines.dxf", "lines.json"):
        message = refusal("contourenergy", **stored, OUTPUT=Path(name).absolute())
        assert all(words in message for words in (str(Path(name).absolute()), "End the name in .gpkg"))


def ridges(cell):
    """20 km of coast, with sand ridges that run obliquely to it and rise through the 20 m contour."""
    y, x = (np.mgrid[: 20_000 // cell, : 30_000 // cell] + 0.5) * cell
    waves = 6 * np.sin(2 * np.pi * (x + 0.4 * y) / 4000) * np.clip((x - 3000) / 3000, 0, 1)
    return write_seabed(np.interp(x, [0, 6000, 24_000, 30_000], [-40, -22, -19, 2]) + waves * (x < 25_000), cell)


@pytest.mark.parametrize("nearshore", ["shoaling", "refraction"])
def test_over_sand_ridges_each_wave_counts_once(nearshore):
    waves = write_waves(lon=[-9.2], lat=[45.05], dpt=40, spr=15)
    table = totals(climate(waves, ridges(500), NEARSHORE=nearshore), DEPTHS="20")
    supply = twh(reference.power(np.array([2.0]), np.array([8.5722]), 40)[0], 20)
    assert table.energy_twh[0] > 3 * supply
    assert 0.85 * supply < table.shoreward_twh[0] < supply
    assert table.recoverable_twh[0] < twh(15, 20 * np.hypot(1, 0.4))


def test_wiggles_add_nothing():
    found = []
    for size in (0, 1500):
        y, x = np.mgrid[:80, :60] * 250.0
        seabed = write_seabed((x + size * np.sin(2 * np.pi * y / 2000) - 14_000) / 150, 250)
        found.append(totals(climate(write_waves(hs=3, dpt=2000, spr=10), seabed), DEPTHS="50").iloc[0])
    assert found[1].length_km > 2.5 * found[0].length_km
    assert found[1].shoreward_twh == pytest.approx(found[0].shoreward_twh, rel=0.03)
    assert found[1].recoverable_twh == pytest.approx(found[0].recoverable_twh, rel=0.03)


def test_the_shoreward_energy_of_a_real_coast_does_not_depend_on_the_cells(data):
    waves = write_waves(lon=[-3.5], lat=[43.95], hs=2.5, t0m1=10, dir=310, spr=25)
    seabed, how = data / "bathymetry/gebco_2020_cantabria.nc", {"NEARSHORE": "refraction"}
    fine, coarse = (totals(climate(waves, seabed, CELL_SIZE=size, **how), DEPTHS="20,50,200") for size in (None, 2000))
    for name in ("shoreward_twh", "recoverable_twh"):
        assert coarse[name].tolist() == pytest.approx(fine[name].tolist(), rel=0.03)


def test_short_lines_on_a_real_coast_have_the_power_of_the_map(data):
    waves = write_waves(lon=[-3.5], lat=[43.95], hs=1.5, t0m1=10, dir=310, spr=25)
    stored = climate(waves, data / "bathymetry/gebco_2020_cantabria.nc", CELL_SIZE=2000, NEARSHORE="refraction")
    mapped = make_map("powerdensity", CLIMATE=stored)
    rows, columns = np.nonzero((mapped.depth > 8) & (mapped.depth < 40) & (mapped.power > 0))
    with rasterio.open(mapped.path) as raster:
        ends = [np.transpose(raster.transform @ (columns + along, rows + 0.5)) for along in (0.49, 0.51)]
        lines = write_layer(shapely.linestrings(np.stack(ends, axis=1)), raster.crs)
    assert totals(stored, LINES=lines).power[:-1].tolist() == pytest.approx(mapped.power[rows, columns], rel=0.02)


def test_in_the_surf_no_more_crosses_than_is_there():
    waves = write_waves(lon=[-9.2], lat=[45.1], hs=3, t0m1=10, spr=15, dpt=500)
    table = totals(climate(waves, write_seabed(beach(16, 24, 40)), NEARSHORE="refraction"), DEPTHS="3,5,8")
    assert (table.shoreward_twh / table.energy_twh).between(0.96, 1.0001).all()


def test_waves_that_grow_across_an_enclosed_sea_count():
    row, column = np.mgrid[:41, :41] - 20
    seabed = write_seabed(5 * (np.maximum(abs(row), abs(column)) - 18.5), 2000, west=470_000, north=5_030_000)
    heights = np.array([0.5, 0.5, 2, 2]) * np.ones((3, 1))
    table = totals(climate(write_waves(hs=heights, dpt=2000), seabed), DEPTHS="20")
    assert 0.8 < table.shoreward_twh[0] / twh(POWER, 58) < 15 / 16  # a sixteenth is there from the start


def test_the_total_of_lines_counts_each_wave_once_and_empty_rows_are_listed():
    stored = climate(write_waves(dpt=2000), write_seabed(beach()))
    lines = [shapely.LineString([(WEST + x, NORTH - 1000), (WEST + x, NORTH - 11_000)]) for x in (5000, 9000, 90_000)]
    table = totals(stored, LINES=write_layer(lines, name=["outer", "inner", "inland"])).set_index("line")
    assert table.shoreward_twh[["outer", "inner", "total"]].tolist() == pytest.approx([twh(POWER, 10)] * 3, rel=5e-3)
    assert table.coverage.tolist() == pytest.approx([1, 1, 0, 2 / 3], abs=1e-3)
    zones = write_layer([shapely.box(WEST, 0, WEST + 1e5, 1e7), shapely.box(0, 0, 9, 9)], name=["all", "far"])
    table = totals(stored, DEPTHS="50", ZONES=zones).set_index("zone")
    assert table.length_km.to_dict() == pytest.approx({"all": 20, "far": 0, "total": 20}, rel=1e-3)
    assert np.isnan(table.shoreward_twh["far"])
