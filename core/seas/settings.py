"""The spectral settings: what is assumed where a source gives no spectrum, direction or spread."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import SettingError
from ..options import USUAL_GAMMA, USUAL_N
from ..physics.spectra import BRETSCHNEIDER, Shape
from .calibration import Calibration
from .components import Partitions
from .correction import Correction


def choose_shape(name: str, gamma: float | None, n: float | None) -> Shape:
    """The shape for a choice of SHAPE, with its peak enhancement γ and width exponent n where they are set."""
    if (gamma is not None and name not in ("jonswap", "gamma")) or (n is not None and name != "gamma"):
        raise SettingError(
            f"The shape {name} has no such coefficient. Choose jonswap to set the peak enhancement, or gamma to set "
            "the width exponent too."
        )
    if name == "te-0.9tp":
        from scipy.optimize import brentq  # slow to import, and seldom needed

        return Shape(5.0, brentq(lambda trial: Shape(5.0, trial).te_over["tp"] - 0.9, 2, 4))
    return {"jonswap": Shape(5.0, gamma or USUAL_GAMMA), "gamma": Shape(n or USUAL_N, gamma or 1.0)}.get(
        name, BRETSCHNEIDER
    )


@dataclass(frozen=True)
class SpectralSettings:
    shape: Shape = BRETSCHNEIDER
    calibration: Calibration | None = None
    correction: Correction | None = None
    # In degrees, for sea states that have none:
    direction: float | None = None
    spread: float | None = None

    @property
    def shape_title(self) -> str:
        if self.shape == BRETSCHNEIDER:
            return "a Bretschneider spectrum"
        if self.shape.n == 5:
            return f"a JONSWAP spectrum (γ = {self.shape.gamma:.3g})"
        return f"a Gamma spectrum (n = {self.shape.n:.3g}, γ = {self.shape.gamma:.3g})"

    @property
    def partition_shape(self) -> str:
        return (
            f"the Gamma spectrum of the calibration {self.calibration.name}" if self.calibration else self.shape_title
        )

    @property
    def fingerprint(self) -> str:
        """A text that differs whenever the conversion to Te does. Climates and corrections store it."""
        calibrated = self.calibration and " and a calibration with kb = {kb} and Te/Tp = {te_over_tp}".format(
            **self.calibration.overall
        )
        return self.shape_title + (calibrated or "")

    def conversion(self, role: str, symbol: str) -> str:
        """How Te follows from this kind of period, in words."""
        if role == "tp" and self.calibration:
            usual, name = self.calibration.overall["te_over_tp"], self.calibration.name
            return f"Te is about {usual:.3f}·Tp, as the calibration {name} gives it by {self.calibration.by}"
        return f"Te = {self.shape.te_over[role]:.3f}·{symbol}, as in {self.shape_title}"

    def te_over(self, role: str, month: int, hm0: Array, period: Array) -> Array | float:
        """Te over a period of this role (tp, tm01 or tm02), for heights in m and periods in s. Month 0 is January."""
        if role == "tp" and self.calibration:
            return self.calibration.te_over_tp(month, hm0, period)
        return self.shape.te_over[role]

    def peaks(self, month: int, partitions: Partitions) -> tuple[Array, Array]:
        """Te in s and the spectral width, which broadcast to [..., partition]. Month 0 is January."""
        if self.calibration:
            return self.calibration.peaks(month, partitions)
        return self.shape.te_over["tp"] * partitions.tp, np.full(1, self.shape.width)

    def describe(self) -> list[str]:
        files = (("Calibration", self.calibration), ("Bias correction", self.correction))
        return [f"{title}: {item.name}" for title, item in files if item]
