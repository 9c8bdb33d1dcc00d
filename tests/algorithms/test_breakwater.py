import datetime
from pathlib import Path

import geopandas
import numpy as np
import overtopping
import pandas
import pytest
import shapely
from qgis import core as qgis
from support import (
    NORTH,
    UTM,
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
    write_waves,
    years,
)

from waveatlas.algorithms.standalone.command import main
from waveatlas.core.physics.caisson import caisson_section
from waveatlas.core.products.devices.catalogue import builtin_file

STILL = {"TIDAL_RANGE": 0, "WATER_LEVEL": 0}


def line(*points):
    """In m east and south of the map's corner."""
    return shapely.LineString([(WEST + x, NORTH - y) for x, y in points])


def assess(stored, lines, log=None, **parameters):
    lines = write_layer(lines) if isinstance(lines, list) else lines
    files = {"OUTPUT": Path("segments.gpkg").absolute(), "TOTALS": Path("totals.gpkg").absolute()}
    run("breakwater", log, CLIMATE=stored, LINES=lines, **STILL | parameters, **files)
    return [geopandas.read_file(file) for file in files.values()]


@pytest.fixture(scope="module")
def coast(tmp_path_factory):
    """Six years from the west, refracted over a beach of 100 m cells whose last two columns are land."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("coast"))
        times = years(6, 12)
        hm0, te, direction = np.repeat(random_seas(times[::2], 1), 2, axis=1)
        waves = write_waves(times, lon=[-9.2], lat=[45.15], hs=hm0, t0m1=te, dir=direction - 10, dpt=100)
        return climate(waves, write_seabed(beach(16, 20, 35), 100), NEARSHORE="refraction")


def steady(seabed, cell=100, **sea):
    return climate(write_waves(**{"dpt": 20, **sea}), write_seabed(seabed, cell))


@pytest.mark.parametrize("device", ["obrec", "ssg"])
def test_a_line_along_a_plane_beach_gives_the_maps_yield_for_each_metre(coast, device):
    mapped = make_map("deviceyield", CLIMATE=coast, DEVICE=device, TIDAL_RANGE=2)
    lines = [line((1250, 600), (1250, 1000)), line((1550, 1000), (1550, 600))]
    segments, totals = assess(coast, lines, DEVICE=device, TIDAL_RANGE=2, SEGMENT_LENGTH=100)
    cells = [6, 7, 8, 9, 9, 8, 7, 6], [12] * 4 + [15] * 4
    assert segments.length_m.tolist() == pytest.approx([100.04] * 8, abs=0.01)
    assert segments.heading.tolist() == pytest.approx([270] * 8, abs=0.2)
    assert (segments.energy / segments.length_m).tolist() == pytest.approx(mapped.energy[cells] / 100, rel=0.01)
    for name in ("depth", "wave_power", *(band for band in mapped.bands if band.startswith("freeboard"))):
        assert segments[name].tolist() == pytest.approx(mapped.bands[name][cells], rel=0.01)
    assert (segments.mean_power / segments.length_m < 0.3 * segments.normal_power).all()
    assert (segments.normal_power < segments.wave_power).all()
    summed = ["length_m", "energy", "rated_power", "capital", "npv"]
    assert totals[summed].to_numpy() == pytest.approx(segments.groupby("line")[summed].sum().to_numpy())


def test_the_design_height_and_the_costs(coast):
    extremes = make_map("extremewaves", CLIMATE=coast, RETURN_PERIODS="50", WATER_LEVEL=1)
    lines = [line((x, 600), (x, 700)) for x in (550, 1550)]
    costs = {"DEVICE_COST": 2000, "STRUCTURE_COST": 200, "OPERATION_COST": 100, "DISCOUNT_RATE": 0, "LIFETIME": 20}
    options = {"SEGMENT_LENGTH": 100, "RETURN_PERIOD": 50, "WATER_LEVEL": 1, **costs}
    (added, totals), (whole, _) = (assess(coast, lines, NEW_BUILD=new, **options) for new in (False, True))
    assert added.extreme_hm0.tolist() == pytest.approx(extremes.hm0_50[6, [5, 15]], rel=1e-3)
    rated, sizes = 5 * added.length_m, (added[name].to_numpy() for name in ("depth", "freeboard", "extreme_hm0"))
    structure = 200 * added.length_m * caisson_section(*sizes)
    for result, share in ((added, 0.15), (whole, 1)):
        expected = ((2000 * rated + share * structure) / 20 + 100 * rated) / result.energy
        assert result.lcoe.tolist() == pytest.approx(expected.tolist(), rel=1e-4)
    assert totals.lcoe.tolist() == pytest.approx(added.lcoe.tolist())
    assert whole.capital[0] > 3 * whole.capital[1]


def test_a_risen_sea_keeps_the_crest_and_raises_the_design_height(coast):
    shallow = [line((1550, 600), (1550, 650))]
    today, risen = (assess(coast, shallow, WATER_LEVEL=None, SEA_LEVEL_RISE=rise)[0].iloc[0] for rise in (0, 1))
    assert risen.freeboard == today.freeboard
    assert risen.discharge > 1.5 * today.discharge
    assert risen.extreme_hm0 > today.extreme_hm0 + 0.3


def test_a_line_on_land_takes_the_water_in_front_of_it(coast):
    log, names = Log(), ["shore", "shallows", "far", "half"]
    lines = [line((1950, 600), (1950, 700)), line((1650, 600), (1650, 700)), line((9e3, 0), (9e3, 50))]
    layer = write_layer([*lines, line((1250, 100), (1250, -100))], name=names)
    segments, totals = assess(coast, layer, log)
    ashore = segments[segments.name == "shore"]
    depths = -beach(16, 20, 35)[0]
    assert ashore.depth.tolist() == pytest.approx([depths[depths > 0][-1]] * 2, abs=0.3)
    assert ashore.toe_m.between(140, 180).all()
    assert ashore.heading.tolist() == pytest.approx([270, 270], abs=0.2)
    assert ashore.limit.tolist() == ["Too shallow"] * 2
    assert totals.line.tolist() == ["shore", "shallows", "half"]
    assert totals[["length_m", "unfit_m"]].to_numpy() == pytest.approx(
        np.array([[100, 100], [100, 0], [100, 0]]), abs=1
    )
    assert log.warned("no row: far")
    assert log.warned("m of line are off the map")


def test_each_arm_of_a_harbour_faces_outward_and_meets_the_waves_at_its_own_angle():
    """Its south arm has the waves behind it, and must not turn into the basin to meet them."""
    harbour = line((1500, 400), (800, 400), (800, 1130), (1100, 1130))
    stored = steady(np.full((16, 20), -20.0), dir=310)
    for drawn in (harbour, harbour.reverse()):
        segments = assess(stored, [drawn], DEVICE="conventional", FREEBOARD=2, SEGMENT_LENGTH=400)[0]
        arms = segments.groupby(segments.heading.round() % 360).agg(
            {"length_m": "sum", "attack": "mean", "energy": "sum"}
        )
        assert arms.index.tolist() == [0, 180, 270]
        assert arms.length_m.tolist() == pytest.approx([700, 300, 730], abs=0.5)
        assert arms.attack.tolist() == pytest.approx([50, 130, 40], abs=0.5)
        power = overtopping.ramp_power("conventional", [2], 2, 8.5722, attack=np.array([50, 130, 40]))
        assert (arms.energy / arms.length_m).tolist() == pytest.approx(8.766 * power / 100, rel=0.01)


def test_a_mole_in_the_bathymetry_takes_the_exposed_side_though_its_basin_is_deeper():
    seabed = np.full((30, 30), -8.0)
    seabed[4:26, 15], seabed[4:26, 16:22], seabed[:, 27:] = 3, -15, 3
    stored = climate(write_waves(dpt=8, hs=1.5), write_seabed(seabed, 50), NEARSHORE="refraction")
    segments = assess(stored, [line((790, 600), (790, 900))])[0]
    assert segments.heading.tolist() == pytest.approx([270] * 6, abs=0.2)
    assert segments.depth.tolist() == pytest.approx([8] * 6)


@pytest.mark.parametrize("direction", [None, 90])
def test_without_refraction_a_line_faces_the_deeper_side(direction):
    log = Log()
    segment = assess(steady(beach(16, 20, 35), dir=direction), [line((1250, 600), (1250, 650))], log)[0].iloc[0]
    assert segment.heading == pytest.approx(270, abs=0.2)
    assert (segment.energy > 0) == (direction is None) == log.warned("head on")
    assert pandas.isna(segment.extreme_hm0)
    assert log.warned("There is no design height")


@pytest.mark.parametrize("direction", [330, 5, 90])
def test_seas_that_lack_a_direction_meet_a_line_as_the_others_do(direction):
    whole, half = (
        assess(steady(beach(16, 20, 35), dir=values), [line((1250, 600), (1250, 650))])[0].energy[0]
        for values in (direction, [direction, np.nan] * 12)
    )
    assert (whole > 0) == (direction != 90)
    assert half == pytest.approx(whole, rel=0.01)


def test_a_ring_in_degrees_round_an_island_faces_outward():
    y, x = np.indices((21, 21))
    stored = steady(np.where(np.hypot(x - 10, y - 10) < 5, 5, -12.0))
    ring = shapely.Point(WEST + 1050, NORTH - 1050).buffer(430).exterior
    layer = geopandas.GeoSeries([shapely.LineString(ring)], crs=UTM).to_crs(4326)
    segments = assess(stored, write_layer(list(layer), 4326))[0]
    middles = segments.geometry.interpolate(0.5, normalized=True)
    outward = np.degrees(np.arctan2(middles.x - WEST - 1050, middles.y - NORTH + 1050))
    assert np.abs((segments.heading - outward + 180) % 360 - 180).max() < 3
    assert segments.length_m.sum() == pytest.approx(ring.length, rel=1e-3)
    assert segments.length_m.max() < 50.3
    assert (segments.energy[segments.attack > 111] == 0).all()
    assert segments.lcoe[segments.attack > 111].isna().all()


def test_the_lines_fields_come_through_qgis_and_the_command_alike(coast):
    fields = {
        "name": ["=Molo", "Süd"],
        "Depth": [1.5, np.nan],
        "cost & size: m": [3 * 10**9, 7],
        "built": [datetime.date(2016, 1, 2), None],
        "open": [True, False],
        "=1+1": ["a", None],
    }
    layer = write_layer([line((1250, 600), (1250, 700)), line((1350, 600), (1350, 650))], **fields)
    in_qgis, totals = assess(coast, layer)
    arguments = [f"--climate={coast}", f"--lines={layer}", "--tidal-range=0", "--water-level=0", "--quiet"]
    assert not main(["breakwater", *arguments, "--output=plain.gpkg", "--totals=plain.csv"])
    plain = geopandas.read_file("plain.gpkg")
    assert list(plain)[:8] == ["line", "name", "line_Depth", "cost & size: m", "built", "open", "line_=1+1", "length_m"]
    assert plain["cost & size: m"].tolist() == [3 * 10**9, 3 * 10**9, 7]
    assert plain.built[0].startswith("2016-01-02")
    pandas.testing.assert_frame_equal(*(table.drop(columns="built") for table in (in_qgis, plain)), check_dtype=False)
    assert totals.name.tolist() == fields["name"]
    assert pandas.read_csv("plain.csv").line.tolist() == ["'=Molo", "Süd"]


def test_the_layer_is_coloured_by_the_energy_of_a_metre(coast):
    import processing

    lines = write_layer([line((300, 200), (1700, 1400))])
    parameters = {"CLIMATE": coast, "LINES": str(lines), "OUTPUT": "TEMPORARY_OUTPUT", **STILL}
    processing.runAndLoadResults("waveatlas:breakwater", parameters)
    (layer,) = qgis.QgsProject.instance().mapLayersByName("Breakwater yield, OBREC")
    renderer = layer.renderer()
    assert renderer.classAttribute() == "energy_per_m"
    classes = {renderer.rangeForValue(feature["energy_per_m"]).label() for feature in layer.getFeatures()}
    assert len(classes) > 3
    qgis.QgsProject.instance().clear()


def test_a_season_gives_power_and_no_year():
    stored = climate(write_waves(steps(count=40)), write_seabed(beach(16, 20, 35), 100))
    for table in assess(stored, [line((1250, 600), (1250, 650))]):
        assert table.mean_power[0] > 0
        assert table[["energy", "lcoe", "npv"]].isna().all(axis=None)


def test_refusals(coast):
    def refused(lines, **parameters):
        return refusal("breakwater", **{"CLIMATE": coast, "LINES": lines, "OUTPUT": "out.gpkg", **parameters})

    mole = write_layer([line((1250, 600), (1250, 700))])
    assert "no fixed ramp" in refused(mole, DEVICE_FILE=builtin_file("wave-dragon"))
    assert "with BATHYMETRY" in refused(mole, CLIMATE=climate(write_waves()))
    assert "it is an input" in refused(mole, OUTPUT=mole)
    assert "water that has waves" in refused(write_layer([line((2500, 0), (2500, 500))], file="inland.gpkg"))
    assert "no line near the map" in refused(write_layer([shapely.Point(WEST, NORTH)], file="point.gpkg"))
    assert "Raise SEGMENT_LENGTH" in refused(write_layer([line((0, 0), (0, 2e5))], file="long.gpkg"), SEGMENT_LENGTH=1)
