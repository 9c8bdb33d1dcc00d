"""Annual energy along depth contours or users' lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from scipy.ndimage import binary_dilation

from ...arrays import Array, batches, ratio, runs
from ...caveats import Rank
from ...climate.nodes import NodeClimates
from ...climate.reader import Climate
from ...errors import FileError, SettingError, WaveAtlasError
from ...geo.sampling import has_weights, normalised
from ...io.layers import Layer
from ...io.outputs.vector import Features
from ...nearshore.points import Points
from ...nearshore.reduction import Statistics, reduce
from ...nearshore.transform import SeaStates
from ...options import DeviceRow
from ...physics.constants import DEEP_WATER
from ...physics.directions import SECTORS, crossing_flux, crossing_share
from ...run import Run
from ..statistics import share_below
from .exposure import Front, first_crossing_share, general_bearing, shoals_beyond_the_map
from .lines import Segments, cut, split_lines, trace_contours
from .totals import TOTAL, TWH_PER_KW, drawn_rows, total_rows, zone_members

_NODES_AT_ONCE = 256


class NoContourError(FileError):
    """No line has any wave data."""


_MUCH_LEFT_OUT = 0.02  # of the lines' length
_CLEAR_OF_THE_SURF = 0.95  # the share of the flux that is unbroken


@dataclass(frozen=True)
class _Line:
    number: int  # of the user's feature, or of the depth
    segments: Segments


def contour_energy(
    climate: Climate, depths: tuple[float, ...], lines: Layer | None, zones: Layer | None, row: DeviceRow, run: Run
) -> tuple[Features, Features]:
    """The lines, and their totals by depth (or by the user's line) and zone."""
    if row.least_power >= row.greatest_power:
        raise SettingError("The least power at which the devices run must be below the greatest.")
    run.inherit(climate.provenance.assumptions)
    areas = _zone_areas(climate, zones) if zones else {}
    borders = shapely.union_all(shapely.boundary(list(areas.values()))) if areas else None
    cut_lines = _cut_lines(climate, depths, lines, borders, run.part(0, 0.2))
    segments, points = _segment_table(climate, cut_lines) if cut_lines else (None, None)
    if segments is None or points is None or not (has_data := has_weights(points.node_weights)).any():
        raise _nothing_to_sum(climate, depths, lines)
    kept = np.flatnonzero(has_data)
    front = _front(segments.iloc[kept], points[kept], run)
    number = segments["number"].to_numpy()
    traced = None if lines else [[line.segments for line in cut_lines if line.number == n] for n in range(len(depths))]
    own, joint = _energies(front, number[kept], points[kept], traced, row, run.part(0.2, 0.9))
    segments, together = (segments.join(pandas.DataFrame(values, kept)) for values in (own, joint))
    _state_assumptions(segments, () if lines else depths, row, run)

    members, names = zone_members(segments, areas, run), lines.names() if lines else []
    rows = []
    for each in range(len(names)) if lines else np.unique(number[kept])[::-1]:
        label = {"line": names[each]} if lines else {"depth": float(depths[each])}
        of_line = {zone: member[number == each] for zone, member in members.items()}
        rows += [sums | label for sums in total_rows(segments[number == each], of_line)]
    if len(names) > 1:
        rows += [sums | {"line": TOTAL} for sums in total_rows(together, members)]
    fields = ["depth", "length_km", "power", *own, *["zone"] * bool(areas), *["line"] * bool(lines), "coverage"]
    pieces = drawn_rows(segments, members, run)
    if lines:
        pieces["line"] = np.array(names)[pieces["number"]]
    drawn = geopandas.GeoDataFrame(pieces[fields], geometry=pieces["geometry"].to_numpy(), crs=climate.grid.crs)
    totals = pandas.DataFrame(rows, columns=fields)

    inputs = [f"{role}: {layer.name}" for role, layer in (("Lines", lines), ("Zones", zones)) if layer]
    method = (
        "Mean wave power summed along geodesic lengths, over a year of 8766 hours. The shoreward and the recoverable "
        "energy count each wave once, at its first crossing; energy_twh is the plain sum, which does not."
    )
    provenance = climate.derive(method, run.assumptions, *inputs)
    return Features("contours", drawn, provenance, "MultiLineString"), Features("totals", totals, provenance)


def _zone_areas(climate: Climate, zones: Layer) -> dict[str, Any]:
    """The zones by name. Those of one name are one zone."""
    geometries = zones.on(climate.grid)
    names = np.array(zones.names())
    return {str(name): shapely.union_all(geometries[names == name]).buffer(0) for name in dict.fromkeys(names)}


def _cut_lines(climate: Climate, depths: tuple[float, ...], lines: Layer | None, borders: Any, run: Run) -> list[_Line]:
    sources = list(lines.on(climate.grid) if lines else depths)
    cut_lines = []
    for number, source in enumerate(sources):
        run.check()
        for points in split_lines(source) if lines else trace_contours(climate.seabed, source):
            run.advance(number / len(sources))
            if segments := cut(points, climate.seabed, borders, None if lines else source):
                cut_lines.append(_Line(number, segments))
    return cut_lines


def _segment_table(climate: Climate, lines: list[_Line]) -> tuple[Any, Points]:
    """A row for each segment, and the points at their middles."""
    piece = np.repeat(np.arange(len(lines)), [len(line.segments.length) for line in lines])
    vertices = [line.segments.points @ [1, 1j] for line in lines]
    table = pandas.DataFrame(
        {
            "piece": piece,
            "number": np.array([line.number for line in lines])[piece],
            "deeper_side": np.array([line.segments.deeper_side for line in lines])[piece],
            "start": np.concatenate([points[:-1] for points in vertices]),
            "end": np.concatenate([points[1:] for points in vertices]),
            "length_km": np.concatenate([line.segments.length for line in lines]) / 1000,
            "depth": np.concatenate([line.segments.depth for line in lines]),
            "left": np.concatenate([line.segments.left for line in lines]),
        }
    )
    middle, depth = (table["start"] + table["end"]).to_numpy() / 2, table["depth"].to_numpy()
    depth = np.nan_to_num(depth, nan=DEEP_WATER) if climate.nearshore == "none" else depth
    return table, _points_at(climate, *climate.grid.position(middle.real, middle.imag), depth)


def _points_at(climate: Climate, row: Array, column: Array, depth: Array, avoided: Array | None = None) -> Points:
    """The cells that are `avoided` [row, column] count only where there are no others."""
    # On a coarse map the next cell shoreward may lie in the surf, and has lost what still crosses the line.
    cells = Points.between_cells(climate, row, column, depth).cells
    deep_enough = climate.working_depth.ravel()[cells.indices] / np.repeat(depth, np.diff(cells.indptr))
    cells.data *= np.clip(deep_enough, 1e-3, 1) ** 4
    if avoided is not None:
        cells.data[avoided.flat[cells.indices]] *= 0.01
    return Points(climate, depth, normalised(cells).astype(np.float32))


def _up_wave(front: Front, points: Points) -> Points:
    """Where the waves cross the front. A refracted cell holds what leaves it, after any shore beside it took its part.

    So they are taken half a cell to seaward, and clear of the land.
    """
    grid, middle = points.climate.grid, (front.start + front.end) / 2
    row, column = grid.position(middle.real, middle.imag)
    up = grid.steps[1].ravel()[points.cells.indices[points.cells.indptr[:-1]]]
    bearing, shift = np.radians(front.seaward) - np.arctan2(up.real, up.imag), 0.5 * points.is_refracted
    moved = row - shift * np.cos(bearing), column + shift * np.sin(bearing)
    has_waves = has_weights(Points.between_cells(points.climate, *moved, points.depth).cells)
    row, column = np.where(has_waves, moved, (row, column))
    ashore = binary_dilation(points.climate.seabed.depth <= 0, np.ones((3, 3)))
    return _points_at(
        points.climate, row, column, points.depth, ashore & points.climate.is_refracted.reshape(grid.shape)
    )


def _front(segments: Any, points: Points, run: Run) -> Front:
    """Of segments that have waves."""
    numbers, offshore = np.unique(points.node_weights.indices), np.zeros((len(points), len(SECTORS)))
    for batch in batches(len(numbers), _NODES_AT_ONCE):
        run.check()
        nodes = NodeClimates(points.climate, numbers[batch])
        roses = np.einsum("nm,nmps->ns", nodes.month_weights_in_a_year, nodes.monthly_flux)
        offshore += points.node_weights[:, numbers[batch]] @ roses
    piece, side, left, start, end, km = (
        segments[name].to_numpy() for name in ("piece", "deeper_side", "left", "start", "end", "length_km")
    )
    if points.climate.has_directions and not side.all():
        run.note("Where the seabed does not tell which side of a line is the shore, it is the side with less energy.")
        balance = np.bincount(piece, km * (crossing_flux(offshore, left) - crossing_flux(offshore, left + 180)))
        side = np.where(side == 0, np.sign(balance[piece]), side)
    return Front(start, end, 1000 * km, left + 180 * (side < 0), offshore)


def _energies(
    front: Front, number: Array, points: Points, traced: list[list[Segments]] | None, row: DeviceRow, run: Run
) -> tuple[Statistics, Statistics]:
    """TWh a year [segment]: with each depth or line on its own, and with the user's lines shading one another.

    `traced` has the pieces of each depth's contour, and is None for the user's lines.
    """
    grid, share, bearing = points.climate.grid, np.empty(front.offshore.shape), front.seaward.copy()
    for own in runs(number):
        indices = np.arange(own.start, own.stop)
        screens = shoals_beyond_the_map(traced[number[own.start]] if traced else [], grid)
        share[own] = first_crossing_share(front[indices], screens, grid, run)
        if traced:
            bearing[own] = general_bearing(front[indices], share[own], grid)
    joint = first_crossing_share(front, screens, grid, run) if not traced and np.ptp(number) else share

    def reduction(segments: Array, seas: SeaStates) -> Statistics:
        month_weights = seas.of_nodes(seas.offshore.nodes.month_weights_in_a_year)
        rose, (direction, spread), normal = seas.known_rose(month_weights), seas.direction_and_spread, bearing[segments]
        most, least = (share_below(seas.power, p, 2 * seas.height_range) for p in (row.greatest_power, row.least_power))
        is_directed = np.isfinite(direction)
        across = crossing_share(normal[:, None, None] - np.nan_to_num(direction), spread) * is_directed
        taken = seas.mean_in_a_year((most - least) * np.minimum(seas.power * across, row.capacity))
        if not is_directed.all():  # the rose has those without a direction too, spread like the others
            taken *= ratio(seas.mean_in_a_year(seas.power), seas.mean_in_a_year(seas.power * is_directed), 0.0)
        recovered = np.minimum(ratio(taken, crossing_flux(rose, normal), 0.0), 1)
        return {"rose": rose, "recovered": recovered, **_mean_power(segments, seas)}

    found = reduce(_up_wave(front, points), reduction, run.part(0, 0.7))
    here = reduce(points, _mean_power, run.part(0.7, 1))
    # What breaks on the way to the line does not cross it.
    crossing = found["rose"] * front.facing * np.minimum(ratio(here["unbroken"], found["unbroken"], 1.0), 1)[:, None]
    # In the surf no more crosses than is there. Elsewhere a coarse cell's power is the less sure of the two.
    most = np.where(here["unbroken"] > _CLEAR_OF_THE_SURF, np.inf, here["power"])
    crossing *= np.minimum(ratio(most, crossing.sum(axis=1), 1.0), 1)[:, None]
    twh = front.length * TWH_PER_KW

    def energies(first: Array) -> Statistics:
        shoreward = twh * (crossing * first).sum(axis=1)
        return {
            "energy_twh": twh * here["power"],
            "shoreward_twh": shoreward,
            "recoverable_twh": shoreward * found["recovered"],
        }

    return energies(share), energies(joint)


def _mean_power(_: Array, seas: SeaStates) -> Statistics:
    """Over a year, in kW/m; and the share of the flux that breaking has left."""
    weights = seas.of_nodes(seas.offshore.nodes.month_weights_in_a_year)
    return {"power": seas.blend(seas.mean_power(weights)), "unbroken": 1 - seas.blend(seas.share_broken(weights))}


def _state_assumptions(segments: Any, depths: tuple[float, ...], row: DeviceRow, run: Run) -> None:
    has_data = segments["energy_twh"].notna()
    if missing := [depth for depth in depths if depth not in set(segments["depth"][has_data])]:
        run.warn(
            Rank.GAPS,
            f"The map has no contour with waves at {_name_depths(missing)}.",
            "Take in those depths, or change DEPTHS.",
        )
    if (left_out := segments["length_km"][~has_data].sum()) > 0.001 * segments["length_km"].sum():
        run.warn(
            Rank.GAPS,
            f"{left_out:,.1f} km of line have no wave data, and are left out of the lengths and the totals.",
            "Give waves that cover the map, or set EXTENT to the sea that they do.",
            only_if=left_out > _MUCH_LEFT_OUT * segments["length_km"].sum(),
        )
    run.note(
        f"Recoverable energy assumes a row of {row.capacity:g} MW/km that runs in seas of {row.least_power:g} to "
        f"{row.greatest_power:g} kW/m, with no conversion loss."
    )


def _nothing_to_sum(climate: Climate, depths: tuple[float, ...], lines: Layer | None) -> WaveAtlasError:
    if lines:
        return NoContourError(
            lines.name, "none of its lines crosses water that has waves", "Check its place and its CRS"
        )
    known = climate.seabed.depth.ravel()[climate.has_waves]
    if np.isnan(known).all():
        return NoContourError(climate.path, "it has no depths to trace", "Make it with a bathymetry, or give lines")
    cause = (
        f"the map has no contour with waves at {_name_depths(depths)}: its cells with waves are "
        f"{np.nanmin(known):.0f} to {np.nanmax(known):.0f} m deep"
    )
    return NoContourError(climate.path, cause, "Choose depths in that range")


def _name_depths(depths: Any) -> str:
    return ", ".join(f"{depth:g}" for depth in depths) + " m"
