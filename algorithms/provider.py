"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.provenance import version
from .contourenergy import ContourEnergy
from .deviceyield import DeviceYield
from .extremewaves import ExtremeWaves
from .powerdensity import PowerDensity
from .presenter import Presenter
from .study import Study
from .suitability import Suitability
from .waveclimate import WaveClimate

ALGORITHMS = (Study, WaveClimate, PowerDensity, ContourEnergy, ExtremeWaves, DeviceYield, Suitability)


class WaveAtlasProvider(QgsProcessingProvider):
    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self._presenter = presenter

    def id(self) -> str:
        return "waveatlas"

    def name(self) -> str:
        return "WaveAtlas"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(self._presenter.icon_path)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm(self._presenter))
