"""The plugin as QGIS loads it. It imports no library, so QGIS starts quickly, and can say which ones it lacks."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .algorithms.packages import PackageFolder
from .algorithms.provider import WaveAtlasProvider
from .ui.models import shipped_models

_ROOT = Path(__file__).parent


class WaveAtlasPlugin:
    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._provider: Any = None
        self._packages = PackageFolder(Path(QgsApplication.qgisSettingsDirPath()))
        self._packages.activate()
        self.desktop: Any = None
        self._translator = QTranslator()
        if self._translator.load(QLocale(QgsApplication.locale()), "waveatlas", "_", str(_ROOT / "i18n")):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = WaveAtlasProvider(_LatePresenter(), shipped_models)
            self._provider.register()

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is None or self.desktop is not None:
            return
        from .ui.desktop import Desktop

        self.desktop = Desktop(self._iface, self._packages)

    def unload(self) -> None:
        if self.desktop is not None:
            self.desktop.unload()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self.desktop = self._provider = None
        QCoreApplication.removeTranslator(self._translator)


class _LatePresenter:
    """Styles and layouts need the libraries, and take seconds to import. So each waits for its first use."""

    icon_path = _ROOT / "ui" / "icon.svg"

    def style(self, result: Any) -> Any:
        from .ui.layer_styles import layer_style

        return layer_style(result)

    def write_project(
        self, findings: Any, basemap: Any, files: dict[str, Path], project_file: Path, check: Any
    ) -> None:
        from .ui.project import write_project

        write_project(findings, basemap, files, project_file, check)
