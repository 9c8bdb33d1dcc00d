"""The built-in devices. docs/methods.md gives the source of each number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import SettingError
from . import overtopping


@dataclass(frozen=True)
class Limits:
    """Where a device can stand, in metres. A yield map carries them to the siting."""

    min_depth: float
    max_depth: float
    survival_hm0: float
    spacing: float


@dataclass(frozen=True)
class Device(ABC):
    title: str
    length: float  # of the ramp, m
    capture_width: float  # over the ramp's length
    rating: float  # kW per metre of ramp
    freeboard: float | None  # m; None follows the sea state
    drawdown: float  # m from the crest down to the reservoir's mean level
    least_head: float  # m
    efficiency: float  # from the reservoir to the wire
    availability: float
    cut_out_hm0: float  # m
    limits: Limits

    @property
    def rated_power(self) -> float:
        return self.rating * self.length

    @abstractmethod
    def overtop(self, hm0: Array, te: Array, depth: Array, slope: Array) -> tuple[Array, Array]:
        """The crest's height, and the discharge over it."""

    @abstractmethod
    def describe(self) -> str: ...

    def describe_chain(self) -> str:
        return (
            f"{self.title}: the head is the crest less {self.drawdown:g} m, {self.efficiency:.0%} of the water's power "
            f"reaches the wire, the rating is {self.rated_power:,.0f} kW, it stops above Hm0 = {self.cut_out_hm0:g} m, "
            f"and it is available {self.availability:.0%} of the time. These are planning figures, not a maker's."
        )


@dataclass(frozen=True)
class FixedRamp(Device):
    ramp_angle: float

    def overtop(self, hm0: Array, te: Array, depth: Array, slope: Array) -> tuple[Array, Array]:
        assert self.freeboard is not None
        return np.full_like(hm0, self.freeboard), overtopping.goda(hm0, self.freeboard, self.ramp_angle, depth, slope)

    def describe(self) -> str:
        return (
            f"A smooth ramp {self.length:g} m long at {self.ramp_angle:g}°, with its crest {self.freeboard:g} m above "
            "mean sea level, facing the waves of every sea state; discharge by Goda (2009)."
        )


@dataclass(frozen=True)
class WaveDragon(Device):
    spreading: float  # the formula's cd
    crest_range: tuple[float, float]

    def overtop(self, hm0: Array, te: Array, depth: Array, slope: Array) -> tuple[Array, Array]:
        if self.freeboard is None:
            crest = np.clip(self.drawdown + overtopping.wave_dragon_decay_height(hm0, te), *self.crest_range)
        else:
            crest = np.full_like(hm0, self.freeboard)
        return crest, overtopping.wave_dragon(hm0, te, crest, self.spreading)

    def describe(self) -> str:
        crest = "follows the sea state" if self.freeboard is None else f"is held at {self.freeboard:g} m"
        return (
            f"A Wave Dragon with a ramp of {self.length:g} m and {self.length * self.capture_width:.0f} m between the "
            f"reflectors' tips, whose crest {crest}. The ramp's length is fitted to the published power matrix."
        )


_DRAGON_RAMP = 76.0

DEVICES: dict[str, Device] = {
    "conventional": FixedRamp(
        title="Conventional ramp",
        length=100,
        capture_width=1,
        rating=10,
        freeboard=2,
        drawdown=0.2,
        least_head=1,
        efficiency=0.8,
        availability=0.95,
        cut_out_hm0=8,
        limits=Limits(min_depth=10, max_depth=40, survival_hm0=14, spacing=100),
        ramp_angle=30,
    ),
    "wave-dragon": WaveDragon(
        title="Wave Dragon",
        length=_DRAGON_RAMP,
        capture_width=300 / _DRAGON_RAMP,
        rating=7000 / _DRAGON_RAMP,
        freeboard=None,
        drawdown=0.2,
        least_head=0.4,
        efficiency=0.91 * 0.9,
        availability=0.95,
        cut_out_hm0=7,
        limits=Limits(min_depth=25, max_depth=200, survival_hm0=16, spacing=600),
        spreading=0.9,
        crest_range=(1, 4),
    ),
}


def choose_device(
    name: str, length: float | None = None, freeboard: float | None = None, ramp_angle: float | None = None
) -> Device:
    """A built-in device, with the dimensions that the user changed."""
    device = DEVICES[name]
    if length is not None:
        device = replace(device, length=length)
    if freeboard is not None:
        device = replace(device, freeboard=freeboard)
    if isinstance(device, FixedRamp) and ramp_angle is not None:
        if not overtopping.GENTLEST_RAMP - 0.01 <= ramp_angle <= 90:
            raise SettingError(
                f"Goda's formula holds for ramps of {overtopping.GENTLEST_RAMP:.1f}° to 90°. Choose one."
            )
        device = replace(device, ramp_angle=ramp_angle)
    if isinstance(device, WaveDragon) and freeboard is not None:
        lowest, highest = device.crest_range
        if not lowest <= freeboard <= highest:
            raise SettingError(
                f"The Wave Dragon's crest goes from {lowest:g} to {highest:g} m. Choose a height in that range."
            )
    return device
