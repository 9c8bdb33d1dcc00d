import json
import re
import subprocess
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from qgis import core as qgis
from support import (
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

FILES = {
    *("climate.nc", "power.tif", "contours.gpkg", "extremes.tif", "yield.tif"),
    *("suitability.tif", "sites.gpkg", "report.html", "study.qgz", "basemap.gpkg"),
    *("best-farm.gpkg", "best-farm-shadow.tif", "settings.json"),
}


def files_in(folder):
    return {file.name for file in Path(folder).iterdir()}


@pytest.fixture
def inputs():
    times = years(6, 12)
    hm0, te, direction = random_seas(times, 1)
    return {"WAVES": write_waves(times, hs=hm0, t0m1=te, dir=direction), "BATHYMETRY": write_seabed(beach(10, 20))}


def test_real_ww3_with_a_record_too_short_for_extremes(data):
    Path("study").mkdir()
    Path("study/extremes.tif").write_text("from an earlier study")
    log = Log()
    run("study", log, WAVES=data / "grids/ww3-iroise", BATHYMETRY=data / "bathymetry/iroise.tif", OUTPUT="study")
    assert files_in("study") == FILES - {"extremes.tif"}
    assert log.warned("Extreme waves were left out, because the record is too short")
    assert "Extreme waves were left out" in Path("study/report.html").read_text()
    power = read_map("study/power.tif")
    assert np.isfinite(power.power).sum() > 0.98 * np.isfinite(power.depth).sum()
    assert len(geopandas.read_file("study/sites.gpkg")) == 10
    assert log.steps == sorted(log.steps)
    assert np.diff(log.steps).max() < 20


def test_real_era5_with_ten_years(data):
    run("study", WAVES=data / "grids/era5-colombia", BATHYMETRY=data / "bathymetry/etopo5-colombia.tif", OUTPUT="study")
    assert files_in("study") == FILES
    assert 8.5 < np.nanmax(read_map("study/power.tif").power) < 9.25
    extremes = read_map("study/extremes.tif")
    fitted = np.isfinite(extremes.hm0_100)
    excess, quality = (extremes.hm0_50 / extremes.observed_max)[fitted], extremes.quality[fitted].astype(int)
    assert len(excess) > 100
    assert (excess < 1.6).all()
    assert (quality[excess < 1] & 4).all()
    assert (extremes.hm0_100_high >= extremes.observed_max)[fitted].all()


def test_real_gebco_in_whole_metres_that_the_waves_cover_in_part(data):
    waves, seabed = data / "grids/other/cmems_java_patimban_202405.nc", data / "bathymetry/gebco_2024_java_patimban.nc"
    run("study", WAVES=waves, BATHYMETRY=seabed, EXTENT="107.3,107.8,-6.3,-5.45 [EPSG:4326]", OUTPUT="study")
    with rasterio.open("study/power.tif") as power:
        assert next(power.sample([(107.5, -5.5)]))[1] == pytest.approx(0.756, rel=0.01)


def test_the_study_equals_its_steps(inputs):
    results = run("study", **inputs, NEARSHORE="shoaling", OUTPUT="study")
    stored = climate(inputs["WAVES"], inputs["BATHYMETRY"])
    yields = make_map("deviceyield", CLIMATE=stored, DEVICE="wave-dragon")
    scores = make_map("suitability", YIELD=yields.path, EXTREMES=make_map("extremewaves", CLIMATE=stored).path)
    np.testing.assert_array_equal(read_map(results["SUITABILITY"]).score, scores.score)


def test_the_report_compares_the_devices_at_the_best_sites(inputs):
    results = run("study", **inputs, NEARSHORE="shoaling", TIDAL_RANGE=2, SITE_AREA=0.2, OUTPUT="study")
    page, farm = Path(results["REPORT"]).read_text(), geopandas.read_file("study/best-farm.gpkg", layer="farm")
    table = page[page.index("Site 1, in") :].split("</table>")[0]
    rows = {cells[0]: cells for row in table.split("<tr>")[2:] if (cells := re.findall(r">([^<]+)</td>", row))}
    assert len(rows) == 8
    assert rows["Wave Dragon"][-1] == "Fits"
    assert rows["Oscillating water column"][-1] == "Too deep"
    for device, title in (("wave-dragon", "Wave Dragon"), ("ssg", "Slot-cone generator")):
        with rasterio.open(
            make_map("deviceyield", CLIMATE=results["CLIMATE"], DEVICE=device, TIDAL_RANGE=2).path
        ) as raster:
            energy = np.mean([bands[0] for bands in raster.sample([place.coords[0] for place in farm.geometry])])
        assert float(rows[title][2].replace(",", "")) == pytest.approx(energy, abs=1)


def test_a_rise_of_the_sea_lets_higher_extremes_into_the_shallows(inputs):
    today, later = (
        read_map(run("study", **inputs, NEARSHORE="shoaling", SEA_LEVEL_RISE=rise, OUTPUT=f"{rise}")["EXTREMES"])
        for rise in (0, 2)
    )
    shallowest = np.nanargmin(today.hm0_50)
    assert later.hm0_50.flat[shallowest] > today.hm0_50.flat[shallowest] + 0.3


def test_layers_arrive_named_and_styled(inputs):
    import processing

    project = qgis.QgsProject.instance()
    processing.runAndLoadResults(
        "waveatlas:study", {**{k: str(v) for k, v in inputs.items()}, "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    assert len(layers) == 11
    order = [node.name() for node in project.layerTreeRoot().findLayers()]
    assert order.index("Why ruled out") == order.index("Suitability, Wave Dragon") - 1
    assert order.index("Direction of energy flux") == order.index("Wave power") - 1
    assert order.index("Candidate sites, Wave Dragon") < order.index("Land") < order.index("Why ruled out")
    assert layers["Extreme waves, 50-year Hm0"].renderer().type() == "singlebandpseudocolor"
    assert layers["Candidate sites, Wave Dragon"].labelsEnabled()
    project.clear()


def test_users_text_stays_text_in_the_report(inputs):
    ports = write_layer([shapely.Point(495_000, 4_998_000)], file="<img src=x onerror=alert(1)>.geojson")
    page = Path(run("study", **inputs, PORTS=ports, OUTPUT="study")["REPORT"]).read_text()
    assert "&lt;img src=x" in page
    assert "<img src=x" not in page
    assert page.count("<img") == page.count('<img src="data:image/png') > 6


@pytest.mark.parametrize("percent", [1, 15, 45, 60, 78, 92])
def test_a_cancelled_study_leaves_an_earlier_one_whole(inputs, percent):
    Path("study").mkdir()
    Path("study/power.tif").write_text("from an earlier study")
    assert "Cancelled" in refusal("study", Log(cancel_at=percent), **inputs, OUTPUT="study")


def test_a_cancel_is_heard_while_the_project_is_written(inputs, monkeypatch):
    layouts, log = [], Log()
    monkeypatch.setattr("waveatlas.ui.project.add_layout", lambda *arguments: layouts.append(arguments))
    log.cancelled = lambda: bool(layouts)
    assert "Cancelled" in refusal("study", log, **inputs, OUTPUT="study")
    assert len(layouts) == 1


@pytest.mark.parametrize("algorithm", ["powerdensity", "contourenergy", "extremewaves", "deviceyield", "suitability"])
def test_each_step_can_be_cancelled(inputs, algorithm):
    source = {"CLIMATE": climate(inputs["WAVES"], inputs["BATHYMETRY"])}
    if algorithm == "suitability":
        source = {"YIELD": make_map("deviceyield", **source).path}
    output = "out.gpkg" if algorithm == "contourenergy" else "out.tif"
    assert "Cancelled" in refusal(algorithm, Log(cancel_at=10), **source, OUTPUT=output)


def test_every_algorithm_and_parameter_has_help():
    algorithms = qgis.QgsApplication.processingRegistry().providerById("waveatlas").algorithms()
    assert len(algorithms) >= 7
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 200
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())


def test_the_steps_chain_in_a_model(inputs):
    import processing

    source = qgis.QgsProcessingModelChildParameterSource
    from_climate = {"CLIMATE": source.fromChildOutput("waveclimate", "OUTPUT")}
    children = {
        "waveclimate": {name: source.fromStaticValue(str(path)) for name, path in inputs.items()},
        "deviceyield": from_climate,
        "extremewaves": from_climate,
        "suitability": {
            "YIELD": source.fromChildOutput("deviceyield", "OUTPUT"),
            "EXTREMES": source.fromChildOutput("extremewaves", "OUTPUT"),
        },
    }
    model = qgis.QgsProcessingModelAlgorithm("siting")
    for name, sources in children.items():
        child = qgis.QgsProcessingModelChildAlgorithm(f"waveatlas:{name}")
        child.setChildId(name)
        for parameter, value in sources.items():
            child.addParameterSources(parameter, [value])
        if name == "suitability":
            output = qgis.QgsProcessingModelOutput("sites")
            output.setChildOutputName("SITES")
            child.setModelOutputs({"sites": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    processing.run(model, {model.destinationParameterDefinitions()[0].name(): str(Path("sites.gpkg").absolute())})
    assert geopandas.read_file("sites.gpkg").extreme_hm0.between(5, 14).all()


def test_qgis_process_runs_a_study(inputs):
    arguments = [f"{name}={path}" for name, path in inputs.items()]
    command = [
        "qgis_process",
        "run",
        "waveatlas:study",
        "--json",
        "--",
        *arguments,
        f"OUTPUT={Path('study').absolute()}",
    ]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    assert files_in(json.loads(finished.stdout)["results"]["OUTPUT"]) == FILES
