"""The variables of a climate file. docs/climate-file.md explains them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import netCDF4
import numpy as np

from ..arrays import Array
from . import states

FORMAT = "wave climate"
FORMAT_VERSION = 3
READABLE_VERSIONS = ("2", "3")  # version 2 has no wind, fetch, saturation or open sectors

EPOCH = "days since 1970-01-01"
STORM_SECTORS = 12
NODES_IN_A_CHUNK = 64

SHARE_STEP = 1 / 64_000
_OFFSET_STEP = 0.00125
OFFSET_REACH = 126 * _OFFSET_STEP  # only the bin of calms is wider
_TURN_STEP = 0.12
TURN_REACH = 126 * _TURN_STEP  # the width of a bin


@dataclass(frozen=True)
class Encoding:
    """How the file stores one variable."""

    dimensions: tuple[str, ...]
    dtype: str
    units: str
    long_name: str
    scale: float | None = None  # packed integers count in these steps

    @property
    def fill(self) -> float:
        """The stored value that marks a missing one."""
        return np.nan if self.dtype.startswith("f") else netCDF4.default_fillvals[self.dtype]

    def pack(self, values: Array) -> Array:
        """Values in `units`, NaN where missing, as they are stored."""
        if self.scale:
            values = np.rint(values / self.scale)
        if values.dtype.kind == "f" and not self.dtype.startswith("f") and (missing := np.isnan(values)).any():
            values = np.where(missing, self.fill, values)
        return values.astype(self.dtype)

    def unpack(self, packed: Array, dtype: type = np.float32) -> Array:
        """The inverse of `pack`."""
        values: Array = packed.astype(dtype)
        np.copyto(values, np.nan, where=packed == self.fill)
        if self.scale:
            values *= self.scale
        return values


def _sea_state(prefix: str, dimensions: tuple[str, ...], of: str) -> dict[str, Encoding]:
    return {
        f"{prefix}_hm0": Encoding(dimensions, "i2", "m", f"significant height of {of}", 0.001),
        f"{prefix}_te": Encoding(dimensions, "i2", "s", f"energy period of {of}", 0.02),
        f"{prefix}_direction": Encoding(dimensions, "i2", "degree", f"direction (from, true) of {of}", 1),
    }


def _sea_wind(prefix: str, dimensions: tuple[str, ...], of: str) -> dict[str, Encoding]:
    return {
        f"{prefix}_sea_wind": Encoding(dimensions, "i2", "m s-1", f"wind speed at 10 m during {of}", 0.1),
        f"{prefix}_sea_wind_direction": Encoding(dimensions, "i2", "degree", f"wind direction (from) during {of}", 1),
    }


_BIN_FORMULA = (
    f"(direction_bin * {states.PERIOD_BINS} + period_bin) * {states.HEIGHT_BINS} + height_bin, where "
    f"height_bin = floor({states.HEIGHT_BINS_PER_OCTAVE} log2(hm0 / {states.LOWEST_HEIGHT} m)), "
    f"period_bin = floor({states.PERIOD_BINS_PER_OCTAVE} log2(te / {states.SHORTEST_PERIOD} s)), "
    f"direction_bin = round(direction / {360 // states.DIRECTION_BINS}), or {states.DIRECTION_BINS} if unknown"
)

# Of a table of bins: one row for each bin of each node, and one for each calendar month of each bin.
_ROW, _MONTH_ROW, _TOTAL = ("row",), ("month_row",), ("node", "calendar_month")
COLUMNS = {
    "count": Encoding(("node",), "i4", "1", "number of the node's bins"),
    "month_count": Encoding(("node",), "i4", "1", "number of the months of all the node's bins"),
    "bin": Encoding(_ROW, "u2", "1", _BIN_FORMULA),
    "months": Encoding(_ROW, "u2", "1", "calendar months in which the bin occurs: 1 for January + 2 for February + 4…"),
    "hours": Encoding(_ROW, "f4", "h", "time spent in the bin"),
    "hm0": Encoding(_ROW, "f4", "m", "mean significant height"),
    "hm0_std": Encoding(_ROW, "i2", "m", "standard deviation of the height within the bin", 0.0001),
    "te": Encoding(_ROW, "u2", "s", "energy period, weighted by energy", 0.00125),
    "te_std": Encoding(_ROW, "i2", "s", "standard deviation of the period within the bin", 0.001),
    "direction": Encoding(_ROW, "u2", "degree", "direction (from, true), weighted by energy", 0.01),
    "spread": Encoding(_ROW, "i2", "degree", "circular spread about that direction", 0.01),
    "width": Encoding(_ROW, "i2", "1", "mean spectral width; 0 for a single band of a spectrum", 0.001),
    "tp": Encoding(_ROW, "i2", "s", "mean peak period", 0.004),
    "tp_std": Encoding(_ROW, "i2", "s", "standard deviation of that period", 0.01),
    "wind": Encoding(_ROW, "i2", "m s-1", "root mean square wind speed at 10 m", 0.01),
    "wind_direction": Encoding(_ROW, "u2", "degree", "wind direction (from, true), weighted by speed squared", 0.01),
    "wind_spread": Encoding(_ROW, "i2", "degree", "circular spread about that direction", 0.01),
    "wind_share": Encoding(_ROW, "u2", "1", "share of the bin's time in which the wind is known", SHARE_STEP),
    "month_share": Encoding(_MONTH_ROW, "u2", "1", "the month's share of the bin", SHARE_STEP),
    "month_hm0": Encoding(_MONTH_ROW, "i1", "1", "root mean square height over the bin's, less 1", _OFFSET_STEP),
    "month_turn": Encoding(_MONTH_ROW, "i1", "degree", "the month's direction less the bin's", _TURN_STEP),
    "total_energy": Encoding(_TOTAL, "f4", "m2 h", "time integral of the squared significant height"),
    "total_energy_te": Encoding(_TOTAL, "f4", "m2 s h", "time integral of the squared significant height times Te"),
}
TABLE_DIMENSIONS = ("state", "state_month", "system", "system_month")


def stored_name(table: str, column: str) -> str:
    """Systems are binned as sea states of unit height that last as long as their energy."""
    return "system_energy" if (table, column) == ("system", "hours") else f"{table}_{column}"


def _columns(table: str, *names: str) -> dict[str, Encoding]:
    dimensions: dict[tuple[str, ...], tuple[str, ...]] = {_ROW: (table,), _MONTH_ROW: (f"{table}_month",)}
    return {
        stored_name(table, name): replace(
            COLUMNS[name], dimensions=dimensions.get(COLUMNS[name].dimensions, COLUMNS[name].dimensions)
        )
        for name in names
    }


_OF_EVERY_TABLE: tuple[str, ...] = ("count", "month_count", "bin", "months", "te", "direction", "spread", "month_share")
_OF_EVERY_TABLE += ("month_turn", "total_energy", "total_energy_te")

VARIABLES = {
    "step_hours": Encoding(("step",), "f4", "h", "time that the record's step stands for"),
    "node_longitude": Encoding(("node",), "f8", "degrees_east", "longitude of the hindcast node"),
    "node_latitude": Encoding(("node",), "f8", "degrees_north", "latitude of the hindcast node"),
    "node_depth": Encoding(("node",), "f4", "m", "depth that the node's waves are taken at; missing for deep water"),
    "node_own_depth": Encoding(("node",), "f4", "m", "mean depth that the source gives"),
    "node_soundings": Encoding(("node",), "f4", "1", "number of steps in that mean"),
    "node_spread": Encoding(("node",), "f4", "degree", "typical directional spread of a sea state"),
    **_columns("state", *_OF_EVERY_TABLE, "hours", "hm0", "hm0_std", "te_std", "month_hm0"),
    "month_hours": Encoding(("month", "node"), "f4", "h", "time with data; missing if none"),
    "month_hm0": Encoding(("month", "node"), "f4", "m", "mean significant height"),
    "month_te": Encoding(("month", "node"), "f4", "s", "mean energy period"),
    "month_hm0_squared": Encoding(("month", "node"), "f4", "m2", "mean of the squared significant height"),
    "month_hm0_cubed": Encoding(("month", "node"), "f4", "m3", "mean of the cubed significant height"),
    "month_hm0_fourth": Encoding(("month", "node"), "f4", "m4", "mean of the fourth power of the significant height"),
    "month_hm0_squared_te": Encoding(("month", "node"), "f4", "m2 s", "mean of the squared height times Te"),
    "month_flux_share": Encoding(
        ("month", "sector", "node"), "i2", "1", "share of the deep-water flux from the sector", 0.001
    ),
    **_sea_state("storm", ("month", "sector", "node"), "the month's highest sea state from the sector"),
    "storm_day": Encoding(("month", "sector", "node"), "i1", "1", "day of the month of that sea state"),
    **_sea_state("day", ("day", "node"), "the day's highest sea state"),
    "depth": Encoding(("y", "x"), "f4", "m", "depth below mean sea level; negative on land, infinite if only 'deep'"),
    "link_count": Encoding(("node",), "i4", "1", "number of the map's cells that the node feeds"),
    "link_cell": Encoding(("link",), "i4", "1", "cell of the map, as row * columns + column"),
    "link_weight": Encoding(("link",), "f4", "1", "weight of the node in the cell"),
}

# Only from spectra or partitions. Without them, all have the shape that the attributes give.
PARTS_VARIABLES = {
    **_columns("system", *_OF_EVERY_TABLE, "width"),
    "system_energy": Encoding(("system",), "f4", "m2 h", "time integral of the squared significant height"),
    "system_bin": Encoding(("system",), "u2", "1", "as state_bin, with round(width / 0.15) for height_bin"),
    **_columns("state", "width"),
    "month_width": Encoding(("month", "node"), "f4", "1", "mean spectral width"),
}

# Only where the source has peak periods beside its energy periods, as spectra and partitions do.
PEAK_VARIABLES = _columns("state", "tp", "tp_std")

# Only where the source has the wind's speed and direction.
WIND_VARIABLES = {
    **_columns("state", *states.WIND_FIELDS),
    **_sea_wind("storm", ("month", "sector", "node"), "the month's highest sea state from the sector"),
    **_sea_wind("day", ("day", "node"), "the day's highest sea state"),
}

# Each only where the source has it.
SPEED_VARIABLES = {
    f"day_{role}": Encoding(("day", "node"), "i2", "m s-1", f"the day's highest {what}", step)
    for role, what, step in (("wind", "wind speed", 0.01), ("gust", "gust", 0.01), ("current", "current speed", 0.001))
}

# Only with refraction, and only for the cells where it was solved.
_TRANSFER = ("transfer", "transfer_period", "transfer_sector")
_SURF = ("transfer", "surf_level", "surf_period", "surf_height", "surf_direction")
TRANSFER_VARIABLES = {
    "block_side": Encoding(("y", "x"), "i1", "1", "side, in cells, of the block whose centre is computed for the cell"),
    "transfer_cell": Encoding(("transfer",), "i4", "1", "cell of the map, as row * columns + column"),
    "transfer_amplitude": Encoding(_TRANSFER, "i2", "1", "square root of the local flux over the offshore flux", 0.001),
    "transfer_turn": Encoding(_TRANSFER, "i2", "degree", "mean clockwise turn of the direction", 0.1),
    "transfer_spread": Encoding(_TRANSFER, "i1", "degree", "circular spread about the turned direction", 1),
    "transfer_saturation": Encoding(
        _SURF, "i2", "m-0.5", "one over the square root of the saturation height; 0 where nothing breaks", 0.002
    ),
    "transfer_fetch": Encoding(
        ("transfer", "transfer_sector"), "i2", "m0.5", "square root of the fetch that the source lacks", 0.25
    ),
    "node_open_sectors": Encoding(
        ("node", "transfer_sector"), "f4", "1", "shares, by true sectors, of waves that have no direction"
    ),
}

ALL_VARIABLES = VARIABLES | PARTS_VARIABLES | PEAK_VARIABLES | WIND_VARIABLES | SPEED_VARIABLES | TRANSFER_VARIABLES
SERIES = [name for name, layout in ALL_VARIABLES.items() if layout.dimensions[0] in ("day", "month")]
