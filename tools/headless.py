"""QGIS without its window, with Processing and this plugin loaded."""

from __future__ import annotations

from functools import cache
from typing import Any

from qgis.core import QgsApplication

from .. import classFactory


@cache
def start_qgis() -> tuple[Any, Any]:
    """The application and the plugin. They live until the process ends: exitQgis() crashes with live layers."""
    application = QgsApplication([], False)
    application.initQgis()
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    return application, plugin
