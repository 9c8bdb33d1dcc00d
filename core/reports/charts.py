"""Charts for a page. They use no pyplot, whose global state is not safe in QGIS's threads."""

from __future__ import annotations

import base64
import io
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.text import Text
from matplotlib.transforms import Bbox

# The page's own blue first. Colour-blind readers can tell them apart.
COLOURS = ("#14607a", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK, GREY, RULE = "#1d2830", "#56646e", "#d5dce0"

_WIDTH = 8.6  # inches: the page's width
DOTS_PER_INCH = 130
_UNSIGNED: dict[str, Any] = {"Software": None}

Png = Future[bytes]


@dataclass(frozen=True)
class Chart:
    png: Png
    description: str  # for readers who cannot see it

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png.result()).decode()}"


def new_figure(height: float = 3.2) -> Figure:
    """As wide as the page. The height is in inches."""
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def add_axes(figure: Figure, title: str, x: str = "", y: str = "", place: Any = 111, **options: Any) -> Any:
    """Axes in the page's look. `place` and the options are those of `add_subplot`, such as 121 for the left half."""
    axes = figure.add_subplot(place, **options)
    axes.set_title(title, loc="left", weight="bold", size=10.5, color=INK)
    axes.set_xlabel(x, size=9.5)
    axes.set_ylabel(y, size=9.5)
    axes.set_prop_cycle(color=COLOURS)
    axes.set_axisbelow(True)
    axes.grid(color=RULE, linewidth=0.6)
    axes.tick_params(labelsize=9, color=GREY)
    for side, spine in axes.spines.items():
        spine.set(visible=side not in ("top", "right"), color=GREY)
    return axes


def add_legend(axes: Any, **options: Any) -> Any:
    return axes.legend(**{"fontsize": 8.5, "frameon": False, **options})


def finish(figure: Figure, description: str) -> Chart:
    for text in figure.findobj(Text):
        if "\\mathdefault" not in text.get_text():  # matplotlib's own labels on a logarithmic axis
            text.set_parse_math(False)  # a file's name may hold dollar signs
    return Chart(png_of(figure), description)


def png_of(figure: Figure, box: Bbox | None = None) -> Png:
    """Of the whole figure, or of a box in inches. It is drawn now, and compressed while the next one is drawn."""
    canvas = FigureCanvasAgg(figure)
    figure.savefig(io.BytesIO(), format="rgba", dpi=DOTS_PER_INCH, bbox_inches=box)
    pixels = np.array(canvas.buffer_rgba())

    def compressed() -> bytes:
        file = io.BytesIO()
        imsave(file, pixels, format="png", origin="upper", dpi=DOTS_PER_INCH, metadata=_UNSIGNED)
        return file.getvalue()

    png = (pool := ThreadPoolExecutor(1)).submit(compressed)
    pool.shutdown(wait=False)
    return png
