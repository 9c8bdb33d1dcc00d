"""The names under which producers publish wave parameters."""

from __future__ import annotations

from dataclasses import dataclass

from ..waves.spectra import TE_OVER_TM01, TE_OVER_TM02, TE_OVER_TP
from . import units


@dataclass(frozen=True)
class Parameter:
    role: str  # the field of SeaStates that it fills
    title: str
    names: tuple[str, ...]  # WAVEWATCH III's, ERA5's, Copernicus Marine's; in lower case
    units: dict[str, float]
    factor: float = 1.0
    reciprocal: bool = False
    assumption: str = ""


def _period(title: str, names: tuple[str, ...], symbol: str, factor: float, reciprocal: bool = False) -> Parameter:
    assumption = f"Where the source has no energy period, Te = {factor:.3f}·{symbol}, as in a Bretschneider spectrum."
    known = units.FREQUENCY if reciprocal else units.DURATION
    return Parameter("te", title, names, known, factor, reciprocal, assumption)


# Within each role, the best comes first.
PARAMETERS = (
    Parameter("hm0", "significant height", ("hs", "swh", "vhm0", "hm0"), units.LENGTH),
    Parameter("te", "energy period", ("t0m1", "mwp", "vtm10", "te"), units.DURATION),
    _period("peak period", ("tp", "pp1d", "vtpk"), "Tp", TE_OVER_TP),
    _period("peak frequency", ("fp",), "Tp", TE_OVER_TP, reciprocal=True),
    _period("mean period", ("t01", "mp1"), "Tm01", TE_OVER_TM01),
    _period("zero-crossing period", ("t02", "mp2", "vtm02"), "Tm02", TE_OVER_TM02),
    Parameter("direction", "mean direction", ("dir", "mwd", "vmdr"), units.ANGLE),
    Parameter(
        "direction",
        "peak direction",
        ("dp", "vped"),
        units.ANGLE,
        assumption="Where the source has no mean direction, the peak direction stands for it.",
    ),
    Parameter("spread", "directional spread", ("spr",), units.ANGLE),
    Parameter("spread", "directional width", ("wdw",), units.WIDTH),
    Parameter("depth", "water depth", ("dpt", "wmb", "deptho"), units.LENGTH),
)


def names_for(role: str) -> str:
    return ", ".join(name for parameter in PARAMETERS if parameter.role == role for name in parameter.names)
