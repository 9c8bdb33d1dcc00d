"""The study's QGIS project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core as qgis
from qgis.PyQt.QtGui import QColor

from ..core.errors import FileError
from ..core.output import colours
from ..core.output.raster import Map
from ..core.quantities import quantity
from ..core.report.findings import Findings
from . import styles
from .looks import look_of

_HIDDEN = ("extremes", "yield")


def write_project(findings: Findings, files: dict[str, Path], project_file: Path) -> None:
    """Its paths are relative, so the folder can be moved. Land is the canvas's own colour."""
    project = qgis.QgsProject()
    try:
        _fill(project, findings, files)
        if not project.write(str(project_file)):
            raise FileError(project_file.name, f"it cannot be written ({project.error()})", "Free some disk space")
    finally:
        project.clear()  # lets go of the files, so that they can be moved


def _fill(project: Any, findings: Findings, files: dict[str, Path]) -> None:
    def add(layer: Any, visible: bool = True) -> None:
        project.addMapLayer(layer, False)
        node = project.layerTreeRoot().insertLayer(0, layer)
        node.setItemVisibilityChecked(visible)
        node.setExpanded(visible)

    depth = _raster(files["yield"], "Water depth")
    band = list(findings.yields.bands).index("depth") + 1
    styles.paint_ramp(depth, quantity("yield", "depth"), colours.round_steps(findings.yields.bands["depth"]), band)
    add(depth)
    for result in findings.layers:
        look, file = look_of(result), files[result.product]
        is_map = isinstance(result, Map)
        layer = _raster(file, look.title) if is_map else qgis.QgsVectorLayer(result.source(file), look.title, "ogr")
        look.apply(layer)
        add(layer, result.product not in _HIDDEN)
        if result.product == "suitability":
            ruled_out = _raster(file, findings.record.titled("Why ruled out"))
            styles.paint_reasons(ruled_out, list(findings.suitability.bands).index("limit") + 1)
            add(ruled_out)

    project.setTitle(findings.record.titled("Wave energy study"))
    project.setCrs(depth.crs())
    project.setBackgroundColor(QColor(colours.LAND))
    project.viewSettings().setDefaultViewExtent(qgis.QgsReferencedRectangle(depth.extent(), depth.crs()))


def _raster(file: Path, title: str) -> Any:
    options = qgis.QgsRasterLayer.LayerOptions()
    options.loadDefaultStyle = False
    return qgis.QgsRasterLayer(str(file), title, "gdal", options)
