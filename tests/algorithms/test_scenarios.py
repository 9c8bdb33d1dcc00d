"""Studies of a finished climate, their saved settings, and their comparison."""

import json
import re
import shutil
from contextlib import chdir
from html import unescape
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from support import (
    NORTH,
    WEST,
    Log,
    beach,
    random_seas,
    read_map,
    refusal,
    run,
    write_layer,
    write_seabed,
    write_waves,
    years,
)

import waveatlas
from waveatlas.core.nearshore import offshore

MAPS = ("power", "extremes", "yield", "suitability", "best-farm-shadow")
USUAL = {"SITE_AREA": 0.2, "SITE_COUNT": 4, "CAPACITY": 7}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A study, and two scenarios of it. No test changes them."""
    with chdir(folder := tmp_path_factory.mktemp("scenarios")):
        times = years(6, 12)
        hm0, te, direction = random_seas(times, 1)
        waves, seabed = write_waves(times, hs=hm0, t0m1=te, dir=direction), write_seabed(beach(10, 20))
        files = {"WAVES": Path(waves).absolute(), "BATHYMETRY": Path(seabed).absolute(), "NEARSHORE": "shoaling"}
        run("study", **files, **USUAL, OUTPUT=folder / "base")
        stored = folder / "base/climate.nc"
        run("study", CLIMATE=stored, **USUAL, DEVICE="point-absorber", TITLE="<b>Buoys", OUTPUT=folder / "absorber")
        run("study", CLIMATE=stored, **USUAL, DEVICE_COST=100, PRICE=2000, OUTPUT=folder / "cheap")
    return folder, files


def settings_of(folder):
    return json.loads(Path(folder, "settings.json").read_text(encoding="utf-8"))


def assert_same_study(first, second):
    for name in MAPS:
        one, other = read_map(Path(first, f"{name}.tif")), read_map(Path(second, f"{name}.tif"))
        assert one.tags == other.tags
        for band in one.bands:
            np.testing.assert_array_equal(getattr(one, band), getattr(other, band))
    for name, layer in (("sites", "sites"), ("contours", "contours"), ("contours", "totals")):
        assert geopandas.read_file(Path(first, f"{name}.gpkg"), layer=layer).equals(
            geopandas.read_file(Path(second, f"{name}.gpkg"), layer=layer)
        )


def reused(log):
    return next((line.split(": ")[1].rstrip(".") for line in log.lines if line.startswith("Unchanged")), "")


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"PRICE": 900, "WEIGHT_DEPTH": 20}, "power, contours, extremes, yield"),
        ({"PRICE": 900}, "power, contours, extremes, yield, shadow"),
        ({"CAPACITY": 14}, "power, contours, extremes, yield"),
        ({"SEA_LEVEL_RISE": 2, "DEPTHS": "30"}, "power, shadow"),
        ({"DEVICE": "point-absorber"}, "power, contours, extremes"),
    ],
)
def test_a_scenario_equals_the_whole_study(made, change, kept):
    folder, files = made
    quick, whole = Log(), Log()
    run("study", quick, CLIMATE=folder / "base/climate.nc", **USUAL | change, OUTPUT="quick")
    run("study", whole, **files, **USUAL | change, OUTPUT="whole")
    assert reused(quick) == kept
    assert_same_study("quick", "whole")
    assert quick.warnings == whole.warnings
    assert Path("quick/report.html").read_bytes() == Path("whole/report.html").read_bytes()


def test_only_the_same_climates_what_if_is_spared_the_clustering(made, monkeypatch):
    calls, clustered = [], offshore.clustered
    monkeypatch.setattr(offshore, "clustered", lambda *arguments: calls.append(1) or clustered(*arguments))

    def clusters(name, **source):
        calls.clear()
        run("study", **source, **USUAL, DEVICE="point-absorber", OUTPUT=name)
        return bool(calls)

    stored, times = made[0] / "base/climate.nc", years(6, 12)
    assert clusters("calmer", **made[1] | {"WAVES": write_waves(times, hs=random_seas(times, 2, 1.0)[0])})
    assert clusters("first", CLIMATE=stored)
    assert not clusters("second", CLIMATE=stored)
    for name in ("first", "second"):
        assert_same_study(name, made[0] / "absorber")


def test_a_study_is_run_again_in_its_own_folder_and_a_changed_map_is_not_reused(made):
    shutil.copytree(made[0] / "base", "copy")
    shutil.copy(made[0] / "absorber/yield.tif", "copy/yield.tif")
    run("study", log := Log(), CLIMATE=Path("copy/climate.nc").absolute(), **USUAL, OUTPUT="copy")
    assert reused(log) == "power, contours, extremes, shadow"
    assert_same_study("copy", made[0] / "base")
    assert Path("copy/climate.nc").read_bytes() == (made[0] / "base/climate.nc").read_bytes()


def test_settings_that_a_finished_climate_would_ignore_are_refused(made):
    message = refusal("study", CLIMATE=made[0] / "base/climate.nc", CELL_SIZE=700, FRICTION=0.1, OUTPUT="study")
    assert "CELL_SIZE, FRICTION cannot change it" in message


def test_a_released_climate_is_judged_afresh(data):
    if not (stored := data.parent / "released/climate-colombia.nc").exists():
        pytest.skip("the released files are absent")
    run("study", log := Log(), CLIMATE=stored, OUTPUT="study")
    assert log.warned("wet cells are left empty")
    assert len(log.warnings) <= 5


def test_saved_settings_make_the_same_study_without_qgis(made):
    saved = settings_of(made[0] / "absorber")
    assert (saved["waveatlas_format_version"], saved["inputs"]["NEARSHORE"]) == (1, "shoaling")
    waveatlas.study(**{name.lower(): value for name, value in saved["inputs"].items()}, output="again", quiet=True)
    assert_same_study("again", made[0] / "absorber")


def test_only_local_files_are_saved_and_another_efficiency_is_another_yield(made):
    ports = QgsVectorLayer("Point?crs=EPSG:32629&password=hunter2", "ports", "memory")
    (port := QgsFeature()).setGeometry(QgsGeometry.fromWkt(f"POINT({WEST + 5000} {NORTH - 2000})"))
    ports.dataProvider().addFeatures([port])
    reserve = write_layer([shapely.box(WEST, NORTH - 400, WEST + 400, NORTH)])
    given = {"PORTS": ports, "EXCLUSIONS": [reserve], "EFFICIENCY": 0.5}
    run("study", log := Log(), CLIMATE=made[0] / "base/climate.nc", **USUAL, **given, OUTPUT="study")
    assert reused(log) == "power, contours, extremes"
    saved = settings_of("study")
    assert saved["unsaved"] == ["PORTS"]
    assert saved["inputs"]["EXCLUSIONS"] == [str(Path(reserve).absolute())]
    assert "hunter2" not in json.dumps(saved)


def rows_after(page, words):
    table = page[page.index(words) :].split("</table>")[0]
    return [[unescape(cell) for cell in re.findall(r">([^<]*)</td>", row)] for row in table.split("<tr>")[2:]]


def test_a_comparison_of_three(made):
    folders = [made[0] / name for name in ("base", "absorber", "cheap")]
    results = run("compare", STUDIES=[*folders[:2], folders[2] / "report.html"], OUTPUT="comparison")
    scores = [read_map(folder / "suitability.tif") for folder in folders]
    score, lcoe = np.stack([each.score for each in scores]), np.stack([each.lcoe for each in scores])
    best, allowed = read_map(results["BEST"]), (score > 0).any(axis=0)
    np.testing.assert_array_equal(best.highest_score[allowed], score.argmax(axis=0)[allowed] + 1)
    np.testing.assert_array_equal(best.lowest_cost[allowed], np.where(score > 0, lcoe, np.inf).argmin(0)[allowed] + 1)
    assert not np.nan_to_num(best.highest_score[~allowed]).any()
    change, both = read_map("comparison/difference-3.tif"), (score[0] > 0) & (score[2] > 0)
    np.testing.assert_array_equal(change.lcoe_change[both], (lcoe[2] - lcoe[0])[both])
    assert (change.lcoe_change[both] < 0).all()
    assert not change.energy_change[both].any()

    page = Path(results["REPORT"]).read_text(encoding="utf-8")
    assert "<b>Buoys" not in page
    assert "cheap gives the cheapest energy" in page
    assert "the best site pays in: cheap." in page
    differed = {row[0].split("(")[-1].rstrip(")"): row[1:] for row in rows_after(page, ">What differed</h2>")}
    assert differed == {
        "DEVICE": ["wave-dragon", "point-absorber", "wave-dragon"],
        "DEVICE_COST": ["not set", "not set", "100"],
        "PRICE": ["not set", "not set", "2,000"],
    }

    run("compare", STUDIES=folders[:2], OUTPUT="comparison")
    assert {file.name for file in Path("comparison").iterdir()} == {
        "report.html",
        "best-option.tif",
        "difference-2.tif",
    }


def test_ranks_follow_the_places(made):
    shutil.copytree(made[0] / "base", "reversed")
    sites = geopandas.read_file("reversed/sites.gpkg")
    sites["rank"] = len(sites) + 1 - sites["rank"]
    sites.iloc[:-1].to_file("reversed/sites.gpkg", layer="sites")
    page = Path(
        run("compare", STUDIES=[made[0] / "base", Path("reversed").absolute()], OUTPUT="out")["REPORT"]
    ).read_text()
    ranks = [row[-2:] for row in rows_after(page, "The rank of each place")]
    assert ranks == [["1", "4 (down 3)"], ["2", "3 (down 1)"], ["3", "2 (up 1)"], ["4", "–"]]
    assert "No setting differs" in page
    assert "the best scores are equal in 100%" in page


def test_other_cells_and_another_currency_are_compared_as_far_as_they_can_be(made):
    folder, files = made
    run("study", **files, **USUAL, CELL_SIZE=1000, CURRENCY="EUR", EXCHANGE_RATE=0.9, OUTPUT="coarse")
    results = run("compare", log := Log(), STUDIES=[folder / "base", Path("coarse").absolute()], OUTPUT="out")
    assert log.warned("has other cells")
    assert log.warned("They are not compared")
    change = read_map(results["DIFFERENCE"])
    assert np.isnan(change.lcoe_change).all()
    assert np.isfinite(change.energy_change).any()


def test_what_cannot_be_compared_is_refused(made):
    base, cheap = made[0] / "base", made[0] / "cheap"
    assert "has 1 different" in refusal("compare", STUDIES=[base, base / "report.html"], OUTPUT="out")
    assert "it is no study" in refusal("compare", STUDIES=[base, made[0]], OUTPUT="out")
    assert "whose report would be replaced" in refusal("compare", STUDIES=[base, cheap], OUTPUT=made[0] / "absorber")
    shutil.copytree(cheap, "later")
    Path("later/settings.json").write_text(json.dumps(settings_of(cheap) | {"waveatlas_format_version": 2}))
    assert "Update WaveAtlas" in refusal("compare", STUDIES=[base, Path("later").absolute()], OUTPUT="out")
