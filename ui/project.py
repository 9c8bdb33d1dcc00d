"""The study's QGIS project."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from qgis import core as qgis

from ..core.io.outputs.raster import Map
from ..core.io.outputs.staging import finished_name
from ..core.io.outputs.vector import Features
from ..core.reports.legends import legends_of
from ..core.reports.study.frames import usable_frame
from ..core.reports.study.results import StudyResults
from . import symbology
from .companions import raster
from .layer_styles import layer_style
from .layouts.page import add_layout
from .layouts.sheets import sheets_of
from .layouts.view import view_of


def write_project(
    findings: StudyResults,
    basemap: list[Features],
    files: dict[str, Path],
    project_file: Path,
    check: Callable[[], None],
) -> None:
    """For the main thread. `files` are the staged outputs. The paths are relative, so the folder can be moved.

    `check` raises if the user has cancelled.
    """
    project = qgis.QgsProject()
    try:
        layers = _fill(project, findings, files, basemap, check)
        sheets = sheets_of(findings, layers)
        for sheet in reversed(sheets):  # the project opens on the first
            _add_theme(project, sheet.name, sheet.layers)
        byline = findings.title + f", by {findings.author}" * bool(findings.author)
        for sheet in sheets:
            add_layout(project, sheet, view_of(findings.seabed.grid, sheet.frame), byline)
            check()
        if not project.write(str(project_file)) or not zipfile.is_zipfile(project_file):
            raise OSError(project.error() or "QGIS wrote only a part of it")
        _name_finished_files(project_file, files.values())
    finally:
        project.clear()  # lets go of the files, so that they can be moved


def _name_finished_files(project_file: Path, staged: Iterable[Path]) -> None:
    with zipfile.ZipFile(project_file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = next(name for name in members if name.endswith(".qgs"))
    if not members[name].rstrip().endswith(b"</qgis>"):
        raise OSError("QGIS wrote only a part of it")
    for file in staged:
        members[name] = members[name].replace(f"./{file.name}".encode(), f"./{finished_name(file)}".encode())
    with zipfile.ZipFile(project_file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


def _fill(
    project: Any, findings: StudyResults, files: dict[str, Path], basemap: list[Features], check: Callable[[], None]
) -> dict[str, list[Any]]:
    """The layers by product, each after its companion, and `sea`, `land` and `marks`."""
    root, layers = project.layerTreeRoot(), {}

    def add(layer: Any) -> Any:
        project.addMapLayer(layer, False)
        root.insertLayer(0, layer)
        check()
        return layer

    def add_result(result: Map | Features) -> None:
        style, source = layer_style(result), result.source(files[result.product])
        layer = raster(source, style.title) if isinstance(result, Map) else qgis.QgsVectorLayer(source, style.title)
        below = len(root.children())
        style.apply(add(layer))
        layers[result.product] = [node.layer() for node in root.children()[:-below]]

    def add_basemap(*names: str) -> list[Any]:
        added = []
        for part in (part for part in basemap if part.product in names):
            added.append(add(qgis.QgsVectorLayer(part.source(files["basemap"]))))
            layer_style(part).apply(added[-1])
        return added

    layers["sea"] = add_basemap("extent")
    depth = add(raster(str(files["yield"]), "Water depth"))
    symbology.paint(depth, next(legend for legend in legends_of(findings.yields) if legend.quantity.name == "depth"))
    symbology.head_legend(depth, "Below mean sea level")
    symbology.describe(depth, depth.name(), findings.record.describe())
    for result in (result for result in findings.layers if isinstance(result, Map)):
        add_result(result)
    layers["land"] = add_basemap("land")
    for features in (result for result in findings.layers if isinstance(result, Features)):
        add_result(features)
    layers["marks"] = add_basemap("grid", "ports")

    metadata = project.metadata()
    metadata.setAuthor(findings.author)
    project.setMetadata(metadata)
    project.setTitle(findings.record.titled(findings.title))
    project.setCrs(depth.crs())
    project.setEllipsoid(depth.crs().ellipsoidAcronym())
    frame = qgis.QgsRectangle(*usable_frame(findings))
    project.viewSettings().setDefaultViewExtent(qgis.QgsReferencedRectangle(frame, depth.crs()))
    return layers


def _add_theme(project: Any, name: str, shown: list[Any]) -> None:
    """Show these layers alone, and keep that view, with their present styles, under the name."""
    record = qgis.QgsMapThemeCollection.MapThemeRecord()
    for layer in shown:
        entry = qgis.QgsMapThemeCollection.MapThemeLayerRecord(layer)
        entry.usingCurrentStyle, entry.currentStyle = True, layer.styleManager().currentStyle()
        record.addLayerRecord(entry)
    project.mapThemeCollection().insert(name, record)
    for node in project.layerTreeRoot().children():
        node.setItemVisibilityChecked(node.layer() in shown)
        node.setExpanded(node.layer() in shown)
