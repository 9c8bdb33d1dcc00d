"""Layers whose file a run has replaced."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry


def reopen(layer: Any) -> None:
    """Processing reuses a project's layer that has the output's path, and that layer still reads the earlier file."""
    if (project := layer.project()) is None or (file := file_of(layer)) is None:
        return
    readers = [other for other in project.mapLayers().values() if file_of(other) == file]
    _open_anew(readers)
    # As GDAL closes the earlier file, it saves that one's statistics and band names beside the new one.
    with suppress(OSError):
        file.with_name(f"{file.name}.aux.xml").unlink()
        _open_anew(readers)


def _open_anew(layers: list[Any]) -> None:
    for layer in layers:
        if layer.providerType() == "ogr":
            layer.reload()  # drops the connections that its renderers share
        layer.setDataSource(layer.source(), layer.name(), layer.providerType())
        layer.triggerRepaint()


def file_of(layer: Any) -> Path | None:
    if layer.providerType() not in ("gdal", "ogr"):
        return None
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path) if path else None
