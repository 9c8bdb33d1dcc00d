"""What the algorithms need from the user interface, which they do not import."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from ..core.io.outputs.raster import Map
    from ..core.io.outputs.vector import Features
    from ..core.reports.study.results import StudyResults


@dataclass(frozen=True)
class LayerStyle:
    """A layer's name, and what styles and describes it."""

    title: str
    apply: Callable[[Any], None]


class Presenter(Protocol):
    icon_path: Path

    def style(self, result: Map | Features) -> LayerStyle: ...

    def write_project(
        self,
        findings: StudyResults,
        basemap: list[Features],
        files: dict[str, Path],
        project_file: Path,
        check: Callable[[], None],
    ) -> None: ...
