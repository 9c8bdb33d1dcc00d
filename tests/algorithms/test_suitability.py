from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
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
    write_layer,
    write_seabed,
    write_waves,
    years,
)


def at(row, column):
    return WEST + 500 * (column + 0.5), NORTH - 500 * (row + 0.5)


def yields(elevation=None, **waves):
    stored = climate(write_waves(dpt=500, **waves), write_seabed(beach() if elevation is None else elevation))
    return make_map("deviceyield", CLIMATE=stored).path


def test_depth_limits_are_the_devices_unless_set():
    depth, path, log = -beach(), yields(), Log()
    result = make_map("suitability", log, YIELD=path)
    assert next(iter(result.bands)) == "score"
    assert ((result.score > 0) == (depth >= 3) & (depth <= 40)).all()
    assert (result.limit[(depth > 0) & (depth < 3)] == 1).all()
    assert (result.limit[depth > 40] == 2).all()
    assert np.isnan(result.score[depth < 0]).all()
    assert log.warned("survival is not checked")
    assert log.warned("left out of the score: extreme, port, grid, seabed")
    result = make_map("suitability", YIELD=path, MIN_DEPTH=30, MAX_DEPTH=70)
    assert ((result.score > 0) == (depth >= 30) & (depth <= 70)).all()


def test_survival_height_rules_out():
    times = years(6, 6)
    hm0, te, _ = random_seas(times, 1)
    path = yields(times=times, hs=hm0, t0m1=te)
    extremes = make_map("extremewaves", CLIMATE=Path("climate.nc").absolute())
    result = make_map("suitability", YIELD=path, EXTREMES=extremes.path, SURVIVAL_HEIGHT=8, MIN_DEPTH=0, MAX_DEPTH=200)
    assert 0 < (result.limit == 3).sum() < np.isfinite(result.limit).sum()
    assert ((result.limit == 3) == (extremes.hm0_100 > 8)).all()


def test_exclusions_of_any_kind_in_any_crs():
    bow_tie = shapely.Polygon([at(2, 2), at(8, 8), at(2, 8), at(8, 2)])
    cable = shapely.LineString([at(20.3, 0), at(20.4, 39)])
    layers = [
        write_layer([bow_tie], file="area.shp"),
        write_layer(list(geopandas.GeoSeries([cable], crs=32629).to_crs(4326)), 4326, "cable.geojson"),
        write_layer([shapely.box(100, -10, 110, 0)], 4326, "elsewhere.gpkg"),
    ]
    log = Log()
    result = make_map("suitability", log, YIELD=yields(), EXCLUSIONS=layers, MAX_DEPTH=200)
    assert (result.limit[20, :38] == 4).all()
    assert (result.score[[5, 5, 2, 19, 21], [3, 7, 5, 5, 5]] == 0).tolist() == [True, True, False, False, False]
    assert log.warned("'elsewhere' touches no cell")

    wreck = write_layer([shapely.Point(at(30, 10))])
    result = make_map("suitability", YIELD=yields(), EXCLUSIONS=[wreck], EXCLUSION_BUFFER=2000, MAX_DEPTH=200)
    assert np.flatnonzero(result.limit[30] == 4).tolist() == list(range(6, 15))


def test_the_way_to_a_port_goes_round_the_land():
    elevation = np.full((40, 40), -20.0)
    elevation[:30, 20] = 5
    ports = write_layer([shapely.Point(at(2, 30))])
    inland = write_layer([shapely.Point(at(10, 49))], file="grid.gpkg")
    result = make_map("suitability", YIELD=yields(elevation), PORTS=ports, GRID=inland)
    assert result.port_km[2, 10] == pytest.approx(0.5 * (2 * np.hypot(27.5, 9.5) + 1), rel=0.05)
    assert result.port_km[22, 38] == pytest.approx(0.5 * np.hypot(20, 8), rel=0.03)
    assert result.grid_km[10, 30] == pytest.approx(9.5, rel=2e-3)


def test_the_score_is_the_weighted_geometric_mean_on_fixed_scales():
    ports = write_layer([shapely.Point(at(0, 37))])
    weights = {"WEIGHT_YIELD": 3, "WEIGHT_PORT": 1, "WEIGHT_ACCESS": 0, "WEIGHT_DEPTH": 0, "WEIGHT_STEADINESS": 0}
    weights["WEIGHT_COST"] = 4
    result = make_map("suitability", YIELD=yields(), PORTS=ports, **weights)
    allowed = result.score > 0
    assert result.port_score[allowed] == pytest.approx(100 - 99 * result.port_km[allowed] / 200)
    assert result.cost_score[allowed] == pytest.approx(1 + 99 * 250 / (250 + result.lcoe[allowed]))
    expected = (result.yield_score**3 * result.port_score * result.cost_score**4) ** (1 / 8)
    assert result.score[allowed] == pytest.approx(expected[allowed], rel=1e-5)
    assert (result.limit[allowed] == 21).all()
    part = make_map("suitability", YIELD=yields(beach()[:15]), PORTS=ports, **weights)
    np.testing.assert_allclose(part.score, result.score[:15], rtol=1e-4)


def test_sites_are_ranked_separate_and_within_the_limits():
    ports = write_layer([shapely.Point(at(0, 37))])
    make_map("suitability", YIELD=yields(), PORTS=ports, SITES="sites.gpkg", SITE_AREA=4, SITE_COUNT=5)
    sites = geopandas.read_file("sites.gpkg")
    assert sites["rank"].tolist() == [1, 2, 3, 4, 5]
    assert sites.score.is_monotonic_decreasing
    assert sites.depth.between(3, 40).all()
    assert sites.area_km2.to_numpy() == pytest.approx(sites.area / 1e6, rel=2e-3)
    assert sites.area_km2.between(1, 5.5).all()
    assert len(shapely.get_parts(sites.union_all())) == 5
    assert sites.port_km.idxmin() == 0


def test_a_sea_too_calm_has_no_site():
    log = Log()
    result = make_map("suitability", log, YIELD=yields(hs=0.3), SITES="sites.gpkg")
    assert np.nanmax(result.score) == 0
    assert (result.limit == 5).any()
    assert geopandas.read_file("sites.gpkg").empty
    assert log.warned("no candidate site")


def test_wrong_inputs_are_refused():
    path = yields()
    assert "not a WaveAtlas yield map" in refusal("suitability", YIELD=Path("seabed.tif").absolute(), OUTPUT="s.tif")
    assert "not a WaveAtlas extremes map" in refusal("suitability", YIELD=path, EXTREMES=path, OUTPUT="s.tif")
    assert "must be below" in refusal("suitability", YIELD=path, MIN_DEPTH=60, OUTPUT="s.tif")
    assert "it is an input" in refusal("suitability", YIELD=path, OUTPUT=path)
    assert "gone.gpkg" in refusal("suitability", YIELD=path, EXCLUSIONS=["gone.gpkg"], OUTPUT="s.tif")


def test_no_exclusion_is_lost_unannounced():
    path = yields()
    for row in (5, 25):
        geopandas.GeoSeries([shapely.Point(at(row, 28))], crs=32629).to_file("both.gpkg", layer=f"wreck{row}")
    assert (make_map("suitability", YIELD=path, EXCLUSIONS=[Path("both.gpkg").absolute()]).limit == 4).sum() == 2

    areas = write_layer([shapely.Point(at(row, 28)).buffer(100) for row in range(20)], file="areas.shp")
    areas.write_bytes(areas.read_bytes()[:10_000])
    assert "cut off" in refusal("suitability", YIELD=path, EXCLUSIONS=[areas], OUTPUT="s.tif")
    assert "seabed.tif" in refusal(
        "suitability", YIELD=path, EXCLUSIONS=[Path("seabed.tif").absolute()], OUTPUT="s.tif"
    )


def test_each_exclusion_layer_has_its_own_buffer():
    layers = [write_layer([shapely.Point(at(row, 10))], file=f"wreck{row}.gpkg") for row in (10, 30)]
    options = {"YIELD": yields(), "EXCLUSIONS": layers, "MAX_DEPTH": 200}
    result = make_map("suitability", EXCLUSION_BUFFERS="0, 1000", **options)
    assert (result.limit[[10, 30]] == 4).sum(axis=1).tolist() == [1, 5]
    assert "each of the 2 exclusion layers" in refusal("suitability", EXCLUSION_BUFFERS="5", OUTPUT="s.tif", **options)


def test_no_thin_line_can_be_crossed():
    random, path = np.random.default_rng(3), yields(np.full((40, 40), -20.0))
    lines = [shapely.LineString([at(*random.uniform(0, 39, 2)) for _ in range(3)]) for _ in range(4)]
    spiked = shapely.Polygon([at(2, 2), at(2, 6), at(6, 6), at(35.2, 37.1), at(6, 6), at(6, 2)])
    result = make_map("suitability", YIELD=path, EXCLUSIONS=[write_layer([*lines, spiked])])
    x, y = shapely.get_coordinates(shapely.segmentize([*lines, spiked.exterior], 7)).T
    assert (result.limit[((NORTH - y) // 500).astype(int), ((x - WEST) // 500).astype(int)] == 4).all()


def test_limits_of_slope_and_of_distance_from_shore():
    elevation = np.full((40, 40), -20.0)
    elevation[20, 39], elevation[:3, :10], elevation[39] = 5, -38, np.nan  # unsurveyed water is no shore
    path, log = yields(elevation), Log()
    result = make_map("suitability", YIELD=path, MIN_SHORE_KM=2, MAX_SHORE_KM=10)
    assert result.shore_km[20, 29] == pytest.approx(4.75, rel=2e-3)
    assert result.shore_km[12, 33] == pytest.approx(0.5 * np.hypot(7.5, 5.5), rel=2e-3)
    assert result.shore_km[38, 39] == pytest.approx(8.75, rel=2e-3)
    assert ((result.limit == 7) == (result.shore_km < 2)).all()
    assert ((result.limit == 8) == (result.shore_km > 10)).all()
    steep = make_map("suitability", YIELD=path, MAX_SLOPE=0.5).limit == 6
    assert steep[2:4, :9].all()
    assert not steep[6:].any()
    assert "must be below" in refusal("suitability", YIELD=path, MIN_SHORE_KM=5, MAX_SHORE_KM=2, OUTPUT="s.tif")
    assert (make_map("suitability", log, YIELD=yields(elevation[:9]), MAX_SHORE_KM=1).score > 0).all()
    assert log.warned("distance from shore is not checked")


def test_seabed_classes_from_polygons_and_from_a_raster():
    path, log = yields(np.full((40, 40), -20.0)), Log()
    strips = [shapely.box(*at(39.5, west - 0.5), *at(-0.5, west + 7.5)) for west in (0, 8, 16, 24)]
    layer = write_layer(strips, label=list("abcd"), substrate=["Fine Sand", "Rock or gravel", "Coral reef", "Ooze"])
    result = make_map("suitability", log, YIELD=path, SEABED=layer, WEIGHT_SEABED=100)
    np.testing.assert_allclose(result.seabed_score[5, 4::8], [100, 20, 1, np.nan, np.nan])
    assert result.limit[5, 12::8].tolist()[:2] == [28, 9]
    assert result.score[5, 36] > 0
    assert log.warned("have no score, and count as unknown: ooze")
    assert log.warned("The seabed criterion has no data in")

    table = Path("classes.csv").absolute()
    table.write_text("Our scores\r\nKlasse;Punkte\r\nA;62,5\r\n b ;0\r\n1;80\r\n2;0\r\n", encoding="utf-8-sig")
    result = make_map("suitability", YIELD=path, SEABED=layer, SEABED_FIELD="label", SEABED_CLASSES=table)
    assert (result.seabed_score[5, 4], result.limit[5, 12]) == (62.5, 9)
    codes = write_seabed([[1, 2], [3, 1]], 10_000, name="codes.tif")
    result = make_map("suitability", YIELD=path, SEABED=codes, SEABED_CLASSES=table)
    np.testing.assert_allclose(result.seabed_score[19:21, 19:21], [[80, 1], [np.nan, 80]])

    assert "only numbers" in refusal("suitability", YIELD=path, SEABED=codes, OUTPUT="s.tif")
    assert "none of its classes" in refusal(
        "suitability", YIELD=path, SEABED=layer, SEABED_CLASSES=table, OUTPUT="s.tif"
    )
    for text, complaint in (("1,80\n2,high\n", "line 2"), ("1,80\n1,70\n", "second score"), ("1,1\n2,0.5\n", "0 to 1")):
        table.write_text(text)
        assert complaint in refusal("suitability", YIELD=path, SEABED=codes, SEABED_CLASSES=table, OUTPUT="s.tif")


def test_scales_can_be_edited():
    path, ports = yields(), write_layer([shapely.Point(at(0, 37))])
    result = make_map("suitability", YIELD=path, PORTS=ports, SCALE_PORT="10,2", SCALE_YIELD="0; 0,3")
    wet = np.isfinite(result.score)
    assert result.port_score[wet] == pytest.approx(np.interp(result.port_km[wet], [2, 10], [100, 1]), rel=1e-4)
    assert result.yield_score[wet] == pytest.approx(1 + 330 * read_map(path).capacity_factor[wet], rel=1e-4)
    assert "km by sea to a port, 10 to 2" in result.tags["method"]
    assert "is no scale" in refusal("suitability", YIELD=path, SCALE_PORT="5,5", OUTPUT="s.tif")


def test_robustness_against_plain_ranks():
    from scipy.stats import rankdata

    options = {
        "YIELD": yields(times=years(1, 6)),  # daily steps give no access
        "PORTS": write_layer([shapely.Point(at(0, 0))]),
        "SCALE_PORT": "40,0",
        "MAX_DEPTH": 90,
        "WEIGHT_COST": 0,
    }
    result = make_map("suitability", **options)
    allowed = result.score > 0
    logs = np.log([result.bands[f"{name}_score"][allowed] for name in ("yield", "access", "depth", "port")])
    # The same 100 shakes, of the six criteria that apply: others differ by chance by up to 0.2 in some cell.
    shakes = np.random.default_rng(1).uniform(0.5, 1.5, (100, 6))[:, [0, 2, 3, 4]]
    weights = np.array([50, 10, 5, 10]) * np.r_[[[1] * 4], shakes]
    ranks = rankdata(weights @ logs, axis=1) / allowed.sum()
    expected = (np.abs(ranks[1:] - ranks[0]) <= 0.05).mean(axis=0)
    assert np.ptp(expected) > 0.3
    assert result.robustness[allowed] == pytest.approx(expected, abs=0.06)
    assert np.isnan(result.robustness[~allowed]).all()
    np.testing.assert_array_equal(make_map("suitability", **options).robustness, result.robustness)
    assert (make_map("suitability", SEED=2, **options).robustness != result.robustness)[allowed].any()
    assert (make_map("suitability", YIELD=yields(np.full((9, 9), -20.0))).robustness == 1).all()


@pytest.mark.parametrize("rate", [0, 6])
def test_costs_against_a_table_of_cash_flows(rate):
    path, log = yields(), Log()
    layers = {
        "PORTS": write_layer([shapely.Point(at(0, 37))]),
        "GRID": write_layer([shapely.Point(at(39, 39))], file="g.gpkg"),
    }
    costs = {"DEVICE_COST": 3000, "MOORING_COST": 900, "CABLE_COST": 2e5, "DEVICES_PER_CABLE": 4, "OPERATION_COST": 70}
    costs |= {"OPERATION_KM_COST": 1000, "PRICE": 300, "DISCOUNT_RATE": rate, "LIFETIME": 20}
    result, device, cell = make_map("suitability", log, YIELD=path, **layers, **costs), read_map(path), (12, 28)
    discount = (1 + rate / 100) ** -np.arange(1, 21)
    capital = 3000 * 1000 + 900 * device.depth[cell] + 2e5 / 4 * result.grid_km[cell]
    spent = capital + ((70 * 1000 + 1000 * result.port_km[cell]) * discount).sum()
    assert result.lcoe[cell] == pytest.approx(spent / (device.energy[cell] * discount).sum(), rel=1e-5)
    assert result.npv[cell] == pytest.approx((300 * device.energy[cell] * discount).sum() - spent, rel=1e-4)
    assert not log.warned("defaults for screening")
    assert "defaults for screening" in make_map("suitability", log, YIELD=path).tags["assumptions"]
    assert log.noted("take the cable to the nearest shore")


def test_a_port_with_no_way_to_it_is_reported():
    elevation, log = np.full((10, 40), -20.0), Log()
    elevation[:, 20] = 5
    result = make_map("suitability", log, YIELD=yields(elevation), PORTS=write_layer([shapely.Point(at(2, 30))]))
    assert np.isnan([result.port_km[:, :20], result.lcoe[:, :20]]).all()
    assert (result.port_score[:, :20] == 1).all()
    assert log.warned("200 cells have no way by sea")


def test_stones_are_rock():
    names = ["Sandstone", "Mudstones", "limestone", "Silt-stone", "Sandy mud", "Cobblestones"]
    strips = [shapely.box(*at(9.5, west - 0.5), *at(-0.5, west + 0.5)) for west in range(6)]
    result = make_map("suitability", YIELD=yields(np.full((6, 6), -20.0)), SEABED=write_layer(strips, substrate=names))
    assert result.seabed_score[3].tolist() == [20, 20, 20, 20, 80, 40]


@pytest.mark.parametrize("crs", [32629, 4326])
def test_a_cell_within_a_port_has_no_way_to_go(crs):
    harbour = shapely.box(*at(30.4, 4.6), *at(4.6, 30.4)).difference(shapely.box(*at(25, 15), *at(15, 25)))
    ports = write_layer(list(geopandas.GeoSeries([harbour, shapely.Point(at(39, 39))], crs=32629).to_crs(crs)), crs)
    result = make_map("suitability", YIELD=yields(np.full((40, 40), -20.0)), PORTS=ports)
    assert (result.port_km[5:15, 5:31] == 0).all()
    assert result.port_km[[20, 0], [20, 10]] == pytest.approx([2.5, 2.5], abs=0.3)


def test_no_site_is_below_the_least_size():
    elevation, log = np.full((40, 40), -100.0), Log()
    elevation[2:4, 2:4] = elevation[20:30, 20:30] = elevation[35] = -20
    options = {"YIELD": yields(elevation), "SITES": "sites.gpkg", "SITE_AREA": 25, "MAX_SLOPE": 90}
    make_map("suitability", MIN_SITE_AREA=10, **options)
    assert geopandas.read_file("sites.gpkg").area_km2.tolist() == pytest.approx([25], rel=0.02)
    make_map("suitability", MIN_SITE_AREA=0.5, **options)
    assert geopandas.read_file("sites.gpkg").area_km2.min() == pytest.approx(1, rel=0.01)
    make_map("suitability", log, MIN_SITE_AREA=30, **options)
    assert geopandas.read_file("sites.gpkg").empty
    assert log.warned("reaches 30 km²")


def test_a_lone_station_of_unknown_depth():
    log, stored = Log(), climate(write_waves(lon=[-9.0], lat=[45.0]))
    path = make_map("deviceyield", CLIMATE=stored, DEVICE="wave-dragon").path
    result = make_map(
        "suitability", log, YIELD=path, PORTS=write_layer([shapely.Point(-8, 45)], 4326), SITES="sites.gpkg"
    )
    assert result.score > 0
    assert result.port_km == pytest.approx(78.8, abs=0.1)
    assert np.isfinite(result.lcoe)
    assert geopandas.read_file("sites.gpkg").devices.tolist() == [3]
    assert log.warned("depth and slope are not checked")
    assert log.noted("mooring is costed at the device's greatest")
