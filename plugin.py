"""The plugin as QGIS loads it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import WaveAtlasProvider
from .ui.presenter import QgisPresenter


class WaveAtlasPlugin:
    def __init__(self) -> None:
        self._provider: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = WaveAtlasProvider(QgisPresenter())
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
