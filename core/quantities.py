"""The one table of every band and field: it feeds the files, the help, the styles and the report."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from .seasons import MONTH_BANDS, MONTH_NAMES


@dataclass(frozen=True)
class Quantity:
    name: str  # N stands for a return period
    unit: str
    description: str
    ramp: str = "viridis"  # a matplotlib colour map that colour-blind readers can follow
    digits: int = 1  # decimals in a table for people


@dataclass(frozen=True)
class Product:
    title: str
    quantities: tuple[Quantity, ...]


def _months(unit: str, what: str) -> tuple[Quantity, ...]:
    return tuple(Quantity(band, unit, f"{what} in {name}") for band, name in zip(MONTH_BANDS, MONTH_NAMES))


def _criterion(name: str, what: str) -> Quantity:
    return Quantity(f"{name}_score", "points", f"Score for {what}, 1 to 100", "YlGnBu", 0)


_DEPTH = Quantity("depth", "m", "Water depth", "Blues", 0)
_VARIABILITY = Quantity("monthly_variability", "1", "Highest less lowest monthly mean, over the mean", digits=2)
_ENERGY = Quantity("energy", "MWh/yr", "Annual energy of one device", "cividis", 0)
_CAPACITY_FACTOR = Quantity("capacity_factor", "1", "Mean power over rated power", "cividis", 2)
_PORT = Quantity("port_km", "km", "Distance by sea to the nearest port")
_GRID = Quantity("grid_km", "km", "Cable distance to the nearest grid connection")
_CONTOUR_FIELDS = (
    replace(_DEPTH, description="Depth of the contour; along your own line, the mean depth"),
    Quantity("length_km", "km", "Geodesic length that has wave data"),
    Quantity("power", "kW/m", "Mean wave power along it"),
    Quantity("energy_twh", "TWh/yr", "Power times length, from every direction", digits=2),
    Quantity("shoreward_twh", "TWh/yr", "Energy that crosses toward shallower water", digits=2),
    Quantity("recoverable_twh", "TWh/yr", "What a row of devices takes of the shoreward energy", digits=2),
    Quantity("zone", "", "Name of the zone, if zones were given"),
    Quantity("line", "", "Name or number of your own line, if lines were given"),
)

PRODUCTS = {
    "power": Product(
        "Wave power",
        (
            Quantity("power", "kW/m", "Mean wave power per metre of crest"),
            Quantity("hm0", "m", "Mean significant wave height", digits=2),
            Quantity("te", "s", "Mean energy period"),
            Quantity("direction", "degree", "Direction of the greatest directional power, from true north", "twilight"),
            Quantity("directionality", "1", "Greatest directional power over the whole power", digits=2),
            Quantity("spectral_width", "1", "Mean spectral width", digits=2),
            Quantity("power_cov", "1", "Standard deviation of the power over its mean", digits=2),
            _VARIABILITY,
            Quantity("power_p10", "kW/m", "Power that the sea stays below for 10 % of the time"),
            Quantity("power_p50", "kW/m", "Median power"),
            Quantity("power_p90", "kW/m", "Power that the sea stays below for 90 % of the time"),
            _DEPTH,
        ),
    ),
    "monthly_power": Product("Monthly wave power", _months("kW/m", "Mean wave power")),
    "contours": Product("Energy along contours", _CONTOUR_FIELDS),
    "totals": Product("Contour totals", _CONTOUR_FIELDS),
    "extremes": Product(
        "Extreme waves",
        (
            Quantity("hm0_N", "m", "Significant wave height with a return period of N years", "YlOrRd"),
            Quantity("hm0_N_low", "m", "Lower end of the 95 % interval of the N-year height", "YlOrRd"),
            Quantity("hm0_N_high", "m", "Upper end of the 95 % interval of the N-year height", "YlOrRd"),
            Quantity("hmax_N", "m", "Largest single wave in the N-year sea state", "YlOrRd"),
            Quantity("observed_max", "m", "Highest significant wave height in the record", "YlOrRd"),
            Quantity("years", "yr", "Years of record behind the fit"),
            Quantity("quality", "1", "0 if sound, else a sum of flags", digits=0),
        ),
    ),
    "yield": Product(
        "Device yield",
        (
            _ENERGY,
            Quantity("mean_power", "kW", "Mean electrical power", "cividis", 0),
            _CAPACITY_FACTOR,
            replace(_ENERGY, name="energy_p90", description="Annual energy that nine years in ten exceed"),
            Quantity("operating_time", "1", "Share of the time in which the device generates", digits=2),
            _VARIABILITY,
            Quantity("access", "1", "Share of days that stay calm enough for maintenance", digits=2),
            _DEPTH,
            Quantity("discharge", "m3/s/m", "Mean overtopping per metre of ramp, before cut-out", digits=3),
            Quantity("hydraulic_power", "kW/m", "Mean power of that water per metre of ramp, at the crest's height"),
            Quantity("freeboard", "m", "Mean height of the crest", digits=2),
        ),
    ),
    "monthly_yield": Product("Monthly device power", _months("kW", "Mean electrical power")),
    "suitability": Product(
        "Suitability",
        (
            Quantity("score", "points", "Suitability from 1 to 100; 0 where ruled out", "YlGnBu", 0),
            Quantity("limit", "1", "Code of what rules the cell out, or else holds it back most", digits=0),
            _PORT,
            _GRID,
            _criterion("yield", "the capacity factor"),
            _criterion("steadiness", "an even yield over the year"),
            _criterion("access", "calm days"),
            _criterion("extreme", "low extreme waves"),
            _criterion("depth", "shallow water"),
            _criterion("port", "a near port"),
            _criterion("grid", "a near grid connection"),
        ),
    ),
    "sites": Product(
        "Candidate sites",
        (
            Quantity("rank", "", "Rank by mean score", digits=0),
            Quantity("score", "points", "Mean suitability", digits=0),
            Quantity("area_km2", "km2", "Area"),
            Quantity("longitude", "degree", "Longitude of its middle", digits=3),
            Quantity("latitude", "degree", "Latitude of its middle", digits=3),
            _DEPTH,
            _ENERGY,
            _CAPACITY_FACTOR,
            Quantity("extreme_hm0", "m", "Greatest design wave height within it"),
            _PORT,
            _GRID,
        ),
    ),
}


def quantity(product: str, name: str) -> Quantity:
    for candidate in PRODUCTS[product].quantities:
        if match := re.fullmatch(candidate.name.replace("N", r"([\d.]+)"), name):
            description = re.sub(r"\bN\b", match[1], candidate.description) if match.groups() else candidate.description
            return replace(candidate, name=name, description=description)
    raise KeyError(name)


def in_order(product: str, values: dict) -> dict:
    """Those of the values that belong to the product, in the table's order."""
    return {item.name: values[item.name] for item in PRODUCTS[product].quantities if item.name in values}
