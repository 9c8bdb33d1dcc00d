"""A small run of every algorithm, with all its outputs."""

from pathlib import Path

import numpy as np
import shapely
from producers import WW3_BANDS, density, ww3_spectra
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from support import (
    NORTH,
    WEST,
    beach,
    climate,
    random_seas,
    run,
    save,
    steps,
    write_layer,
    write_seabed,
    write_waves,
    years,
)

OUTPUTS = {
    "waveclimate": {"OUTPUT": "climate.nc"},
    "powerdensity": {"OUTPUT": "power.tif", "MONTHLY": "monthly.tif"},
    "contourenergy": {"OUTPUT": "lines.shp", "TOTALS": "totals.xlsx"},
    "extremewaves": {"OUTPUT": "extremes.tif"},
    "deviceyield": {"OUTPUT": "yield.tif", "MONTHLY": "monthly.tif"},
    "suitability": {"OUTPUT": "score.tif", "SITES": "sites.gpkg"},
    "breakwater": {"OUTPUT": "segments.gpkg", "TOTALS": "totals.csv"},
    "farm": {"OUTPUT": "farm.gpkg", "SUMMARY": "farm.csv", "SHADOW": "shadow.tif"},
    "sitereport": {"OUTPUT": "site.html", "TABLES": "tables"},
    "seastates": {"OUTPUT": "states.csv", "ARCHIVE": "archive.nc"},
    "calibratespectrum": {"OUTPUT": "shapes.json", "REPORT": "shapes.html"},
    "validate": {"OUTPUT": "buoy.html", "TABLE": "errors.geojson", "CORRECTION": "bias.json"},
    "importbathymetry": {"OUTPUT": "seabed.tif"},
    "study": {"OUTPUT": "study"},
    "compare": {"OUTPUT": "comparison"},
}


def write_inputs():
    """Each algorithm's inputs, as files in the working folder."""
    times = years(4, 12)
    hm0, te, direction = random_seas(times, 1)
    waves, seabed = str(write_waves(times, hs=hm0, t0m1=te, dir=direction)), str(write_seabed(beach(10, 20)))
    coast, stored = {"WAVES": waves, "BATHYMETRY": seabed}, {"CLIMATE": climate(waves, seabed)}
    point = {"WAVES": waves, "POINT": "-9,45 [EPSG:4326]", "END": "2001-12-31"}
    buoy = run("seastates", **point, OUTPUT=Path("buoy.csv").absolute())["OUTPUT"]
    yields = run("deviceyield", **stored, OUTPUT=Path("yield.tif").absolute())["OUTPUT"]
    scores = [
        run("suitability", YIELD=yields, PRICE=price, OUTPUT=Path(f"at{price}.tif").absolute())["OUTPUT"]
        for price in (200, 900)
    ]
    times = steps(count=240, hours=6)
    spectrum = density(WW3_BANDS, *random_seas(times, 2)[:2], 5)[..., None] / (2 * np.pi) * np.ones(24)
    mole = shapely.LineString([(WEST + 8000, NORTH - 1000), (WEST + 8000, NORTH - 1500)])
    return {
        "waveclimate": coast,
        "powerdensity": stored,
        "contourenergy": {**stored, "DEPTHS": "20,50"},
        "extremewaves": {**stored, "RETURN_PERIODS": "10"},
        "deviceyield": stored,
        "suitability": {"YIELD": yields},
        "breakwater": {**stored, "LINES": str(write_layer([mole], file="mole.gpkg"))},
        "farm": {**stored, "AREAS": str(write_layer([shapely.box(WEST, NORTH - 5000, WEST + 9000, NORTH)]))},
        "sitereport": {**stored, "POINT": "-9.1,45.13 [EPSG:4326]"},
        "seastates": point,
        "calibratespectrum": {"SPECTRA": str(save(ww3_spectra(times, spectrum), "spectra.nc"))},
        "validate": {"WAVES": waves, "BUOY": buoy, "STATION": point["POINT"]},
        "importbathymetry": {"INPUT": seabed},
        "study": {**coast, "NEARSHORE": "shoaling"},
        "compare": {"STUDIES": scores},
    }


def outputs_in(folder, algorithm):
    return {name: str(Path(folder, file).absolute()) for name, file in OUTPUTS[algorithm].items()}


def start_tasks(jobs, ended):
    """All at once in QGIS's threads, as its dialogs run them. Keep what is returned until they have ended."""
    tasks, manager = [], QgsApplication.taskManager()
    manager.threadPool().setMaxThreadCount(len(jobs))
    for name, parameters in jobs:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"waveatlas:{name}")
        context, log = QgsProcessingContext(), QgsProcessingFeedback()
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        task.executed.connect(lambda succeeded, results, name=name: ended(name, succeeded))
        manager.addTask(task)
        tasks.append((task, context, log))
    return tasks
