"""Results as QGIS's files and layers."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from ...core.io.outputs.raster import Map, write_map
from ...core.io.outputs.staging import Staging
from ...core.io.outputs.vector import Features, tables_in, write_geopackage
from ...core.reports.study.basemap import BASEMAP_FILE, basemap_of
from ...core.reports.study.results import StudyResults
from ...core.run import Run
from ..outputs import Outputs
from ..parameters import Parameter
from ..presenter import LayerStyle
from . import sinks
from .reopening import reopen

_PROJECT_IS_OPEN = (
    "The open project is the earlier study's, and its layouts still describe that one. Do not save it over the new "
    "one: choose Project > Revert."
)
_LAND, _MARKS = 100, 200  # in the tree of layers, maps lie under the land, and features between these
# QGIS does not keep a post-processor's Python half alive.
_WAITING: set[_Stylist] = set()


class QgisOutputs(Outputs):
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, staging: Staging, run: Run) -> None:
        super().__init__(parameters, staging, run)
        self._algorithm, self._context = algorithm, context
        self._styles: dict[str, LayerStyle] = {}
        self._unasked: dict[str, int] = {}  # by source: its height in the tree of layers
        self._monthly: set[str] = set()
        self._packaged: list[tuple[str, Features]] = []
        self._layers: list[tuple[str, Features]] = []

    def wanted(self, name: str) -> bool:
        value = self._parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):  # the batch dialog wraps an empty cell in one
            return bool(value.sink.valueAsString(self._context.expressionContext())[0])
        return super().wanted(name)

    def prepare(self, parameters: list[Parameter]) -> None:
        """An output that cannot be written is better refused before the work than after it."""
        for parameter in parameters:
            if parameter.is_output and parameter.kind != "folder_output":
                file = sinks.file_destination(self._parameters.get(parameter.name), self._context)
                if file and file.is_absolute():  # QGIS has its own rules for a relative one
                    self.staging.reserve(file)

    def path(self, name: str) -> Path:
        self._results[name] = self._algorithm.parameterAsFileOutput(self._parameters, name, self._context)
        return Path(self._results[name])

    def map(self, name: str, result: Map) -> None:
        destination = self._algorithm.parameterAsOutputLayer(self._parameters, name, self._context)
        write_map(result, Path(destination), self.staging, self._run)
        self._note(name, destination, result)
        if result.product.startswith("monthly_"):
            self._monthly.add(destination)

    def features(self, name: str, result: Features) -> None:
        """Files are staged. Memory layers and database tables are written when nothing else can fail."""
        destination = sinks.file_destination(self._parameters.get(name), self._context)
        if destination is None:
            self._layers.append((name, result))
            return
        if destination.suffix.lower() == ".gpkg":
            write_geopackage([result], destination, self.staging)
            self._packaged.append((name, result))
        else:
            style = self._algorithm.presenter.style(result)
            sinks.write_file(result, destination, self.staging, self._context, style, self._run)
        self._note(name, self._algorithm.parameterAsOutputLayer(self._parameters, name, self._context), result)

    def made(self, name: str, file: Path, result: Map | Features | None = None) -> None:
        self._results[name] = str(file)
        if result is not None:
            self._note(name, result.source(file), result)
            self._unasked[result.source(file)] = len(self._unasked) + _LAND * isinstance(result, Features)

    def project(self, name: str, file: Path, findings: StudyResults, staged: dict[str, Path]) -> None:
        self._run.check()
        basemap = list(basemap_of(findings))
        staged = {**staged, "basemap": write_geopackage(basemap, file.with_name(BASEMAP_FILE), self.staging)}
        self._run.check()
        with self.staging.writing(file):
            project_file = self.staging.file(file, keep_ending=True)
            write = partial(
                self._algorithm.presenter.write_project, findings, basemap, staged, project_file, self._run.check
            )
            self._algorithm.main_thread.call(write, self._run.check)
        self.made(name, file)
        for part in basemap[1:]:
            source = part.source(file.with_name(BASEMAP_FILE))
            self._styles[source] = self._algorithm.presenter.style(part)
            self._unasked[source] = _LAND if part.product == "land" else _MARKS
        if (project := self._context.project()) and Path(project.absoluteFilePath()) == file.absolute():
            self._run.feedback.warn(_PROJECT_IS_OPEN)

    def deliver(self) -> dict[str, Any]:
        for name, result in self._layers:
            sink, source = self._algorithm.parameterAsSink(self._parameters, name, self._context, *sinks.schema(result))
            sinks.fill(sink, result, source, self._run)
            self._note(name, source, result)
            if source in self._context.temporaryLayerStore().mapLayers():
                self._styles[source].apply(QgsProcessingUtils.mapLayerFromString(source, self._context))

        for name, result in self._packaged:
            if len(tables_in(file := Path(self._results[name]))) > 1:
                self._rename(name, result.source(file))

        project = self._context.project()
        for source, height in self._unasked.items() if project else ():
            details = QgsProcessingContext.LayerDetails(self._styles[source].title, project)
            details.groupName, details.layerSortKey = self._algorithm.displayName(), height
            self._context.addLayerToLoadOnCompletion(source, details)
        for source, style in self._styles.items():
            if self._context.willLoadLayerOnCompletion(source):
                details = self._context.layerToLoadOnCompletionDetails(source)
                details.name, details.forceName = style.title, True
                if source in self._monthly:
                    details.layerSortKey = -1  # under the year's map
                details.setPostProcessor(_Stylist(style))
        return self._results

    def _rename(self, name: str, source: str) -> None:
        """By its path alone, QGIS would open a GeoPackage's first layer, which may be the user's."""
        path, loading = self._results[name], self._context.layersToLoadOnCompletion()
        self._results[name], self._styles[source] = source, self._styles.pop(path)
        self._context.setLayersToLoadOnCompletion({source if key == path else key: loading[key] for key in loading})

    def _note(self, name: str, source: str, result: Map | Features) -> None:
        self._results[name] = source
        self._styles[source] = self._algorithm.presenter.style(result)


class _Stylist(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: LayerStyle) -> None:
        super().__init__()
        self._style = style
        _WAITING.add(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        reopen(layer)
        self._style.apply(layer)
        _WAITING.discard(self)
