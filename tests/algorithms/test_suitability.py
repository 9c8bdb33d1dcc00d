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
    assert ((result.score > 0) == (depth >= 10) & (depth <= 40)).all()
    assert (result.limit[(depth > 0) & (depth < 10)] == 1).all()
    assert (result.limit[depth > 40] == 2).all()
    assert np.isnan(result.score[depth < 0]).all()
    assert log.warned("survival is not checked")
    assert log.warned("left out of the score: steadiness, extreme, port, grid")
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
    weights = {"WEIGHT_YIELD": 3, "WEIGHT_PORT": 1, "WEIGHT_ACCESS": 0, "WEIGHT_DEPTH": 0}
    result = make_map("suitability", YIELD=yields(), PORTS=ports, **weights)
    allowed = result.score > 0
    assert result.port_score[allowed] == pytest.approx(100 - 99 * result.port_km[allowed] / 200)
    assert result.score[allowed] == pytest.approx(
        (result.yield_score**0.75 * result.port_score**0.25)[allowed], rel=1e-5
    )
    assert (result.limit[allowed] == 21).all()
    part = make_map("suitability", YIELD=yields(beach()[:15]), PORTS=ports, **weights)
    np.testing.assert_allclose(part.score, result.score[:15], rtol=1e-4)


def test_sites_are_ranked_separate_and_within_the_limits():
    ports = write_layer([shapely.Point(at(0, 37))])
    make_map("suitability", YIELD=yields(), PORTS=ports, SITES="sites.gpkg", SITE_AREA=4, SITE_COUNT=5)
    sites = geopandas.read_file("sites.gpkg")
    assert sites["rank"].tolist() == [1, 2, 3, 4, 5]
    assert sites.score.is_monotonic_decreasing
    assert sites.depth.between(10, 40).all()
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
