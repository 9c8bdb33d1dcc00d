"""What all the algorithms share."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ..core.errors import WaveAtlasError
from ..core.output.staging import Staging
from ..core.quantities import PRODUCTS
from ..core.run import Run
from .inputs import Inputs
from .outputs import Outputs
from .presenter import Presenter


class Algorithm(QgsProcessingAlgorithm):
    ID: str
    TITLE: str
    SUMMARY: str
    HELP: str
    PRODUCT = ""  # whose bands or fields the help lists

    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self.presenter = presenter

    def declare(self) -> list[Any]:
        """The parameters."""
        raise NotImplementedError

    def execute(self, inputs: Inputs, outputs: Outputs, run: Run) -> None:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)(self.presenter)

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(self.presenter.icon_path)

    def tags(self) -> list[str]:
        return ["wave", "energy", "ocean", "hindcast", "wavewatch", "era5"]

    def shortDescription(self) -> str:
        return self.SUMMARY

    def shortHelpString(self) -> str:
        paragraphs = [f"<p>{escape(text, quote=False)}</p>" for text in (self.SUMMARY, *self.HELP.split("\n"))]
        quantities = PRODUCTS[self.PRODUCT].quantities if self.PRODUCT else ()
        items = [
            f"<li><b>{item.name}</b>: {item.description}{'' if item.unit in ('', '1') else f' [{item.unit}]'}</li>"
            for item in quantities
        ]
        return "".join(paragraphs) + (f"<ul>{''.join(items)}</ul>" if items else "")

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.declare():
            self.addParameter(parameter)

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        """Inputs may be in any CRS."""
        return True

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        problem = Inputs(self, parameters, context, Staging()).problem()
        return not problem, problem

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        run = Run(_Feedback(feedback))
        try:
            with Staging() as staging:
                outputs = Outputs(self, parameters, context, staging, run)
                self.execute(Inputs(self, parameters, context, staging), outputs, run)
                run.advance(1)
            return outputs.deliver()
        except WaveAtlasError as error:
            raise QgsProcessingException(str(error)) from None
        except MemoryError:
            raise QgsProcessingException("The memory ran out. Set a smaller extent or a larger cell size.") from None


class _Feedback:
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback

    def progress(self, fraction: float) -> None:
        self._feedback.setProgress(100 * fraction)

    def info(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        self._feedback.pushWarning(text)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()
