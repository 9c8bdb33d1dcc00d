"""Which side of a line is the sea, and the water at each segment's toe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, ratio
from ...climate.reader import Climate
from ...geo.grid import GEOD
from ...geo.sampling import bilinear, normalised
from ...nearshore.points import Points
from ...nearshore.reduction import Statistics, reduce
from ...nearshore.transform import SeaStates
from ...physics.directions import crossing_flux, strongest_direction
from ...run import Run
from .segments import LineSegments

# Each is a number of cells, and at least a number of metres.
_REACH = 2.5, 300.0  # within which a line on land finds its water
_WIDEST_MOUND = 1.5, 100.0  # water that is so much further than that on the other side lies across land
_STEPS_IN_A_CELL, _MOST_STEPS = 4, 200
_CLEAR = 0.5  # of a line's length: a lead that settles its side


@dataclass(frozen=True)
class Toes:
    """Of the segments that have water with waves on their seaward side. Arrays are [toe]."""

    segment: Array  # indices
    points: Points
    heading: Array  # the true bearing of the seaward normal
    distance: Array  # m from the line out to the toe
    waves: Statistics  # `hm0` (m), `normal_power` (kW/m) and `attack` (degrees)


def reach_of(climate: Climate) -> float:
    """How far from the water a line may lie, in m."""
    return _metres(climate, *_REACH)


def find_toes(climate: Climate, segments: LineSegments, water_level: float, run: Run) -> Toes | None:
    """None if no segment has any water. `water_level` in m deepens the water for the statistics of the waves."""
    normals = (segments.left + np.array([[0], [180]])) % 360  # [side, segment], as are the arrays below
    distance, row, column = _first_water(climate, segments, normals, run)
    distance[distance > np.fmin(*distance) + _metres(climate, *_WIDEST_MOUND)] = np.nan
    is_wet = np.isfinite(distance)
    if not is_wet.any():
        return None
    # The depth is that of the wet cells alone: it must not fade toward the height of the land or of the mound.
    cells = normalised(bilinear(row[is_wet], column[is_wet], climate.has_waves.reshape(climate.grid.shape)))
    points = Points(climate, cells @ np.nan_to_num(climate.working_depth.ravel()), cells.astype(np.float32))
    waves = _waves(points, normals[is_wet], water_level, run)

    power, downhill = np.zeros((2, *normals.shape))
    is_undirected = np.isnan(waves["normal_power"])
    power[is_wet] = np.nan_to_num(np.where(is_undirected, waves["power"], waves["normal_power"]))
    # Only refracted waves with directions show where the land is.
    way = np.nan_to_num(np.exp(1j * np.radians(climate.seabed.downhill.ravel())))
    slope = (cells @ way * np.exp(-1j * np.radians(normals[is_wet]))).real / 2
    downhill[is_wet] = slope * (is_undirected | (climate.nearshore != "refraction"))
    is_seaward = np.arange(2)[:, None] == _sides(segments, is_wet, downhill, power)

    segment = np.nonzero(is_wet & is_seaward)[1]
    chosen = np.flatnonzero(is_seaward[is_wet])[np.argsort(segment)]
    waves = {name: values[chosen] for name, values in waves.items() if name != "power"}
    return Toes(np.sort(segment), points[chosen], normals[is_wet][chosen], distance[is_wet][chosen], waves)


def _metres(climate: Climate, cells: float, least: float) -> float:
    return max(cells * max(climate.grid.cell_metres), least)


def _first_water(climate: Climate, segments: LineSegments, normals: Array, run: Run) -> Array:
    """The distance in m, the row and the column of the first point along each normal whose cell has waves, or NaN."""
    grid, reach, found = climate.grid, reach_of(climate), np.full((3, *normals.shape), np.nan)
    has_waves = np.pad(climate.has_waves.reshape(grid.shape), 1)
    step = max(min(grid.cell_metres) / _STEPS_IN_A_CELL, reach / _MOST_STEPS)
    for distance in np.arange(0, reach + step / 2, step):
        run.check()
        side, segment = np.nonzero(np.isnan(found[0]))
        ray = segments.lon[segment], segments.lat[segment], normals[side, segment], np.full(len(side), distance)
        position = np.stack(grid.position(*grid.from_lonlat(*GEOD.fwd(*ray)[:2])))
        cell = np.clip(np.nan_to_num(np.floor(position + 1.5)), 0, np.array(grid.shape)[:, None] + 1).astype(int)
        hit = has_waves[tuple(cell)]
        found[:, side[hit], segment[hit]] = np.r_[ray[3][None], position][:, hit]
        if not distance:
            # A line beyond the map's edge is not on land, and must not borrow the waves from within.
            is_outside = ((cell == 0) | (cell > np.array(grid.shape)[:, None])).any(axis=0)
            found[0, side[is_outside], segment[is_outside]] = np.inf
    return np.where(np.isfinite(found[0]), found, np.nan)


def _waves(points: Points, normal: Array, water_level: float, run: Run) -> Statistics:
    def reduction(indices: Array, seas: SeaStates) -> Statistics:
        month_weights = seas.of_nodes(seas.offshore.nodes.month_weights_in_a_year)
        rose, directed = seas.rose(month_weights), seas.known_rose(month_weights)
        return {
            "power": rose.sum(axis=1),
            "hm0": seas.blend(seas.mean(seas.hm0)),
            "normal_power": crossing_flux(directed, normal[indices]),
            "attack": np.abs((strongest_direction(directed)[0] - normal[indices] + 180) % 360 - 180),
        }

    return reduce(points, reduction, run, water_level=water_level)


def _sides(segments: LineSegments, is_wet: Array, downhill: Array, power: Array) -> Array:
    """[segment]: 0 if the sea is on the left, else 1.

    An unbroken line has one seaward side, so that the lee arm of a harbour does not face into its basin. It is the
    side with the water; else the clearly deeper one; else the one that more power comes from.
    """

    def lead(values: Array) -> Array:
        weights = segments.length * is_wet.any(axis=0)
        total = np.bincount(segments.part, weights * (values[0] - values[1]))
        return ratio(total, np.bincount(segments.part, weights), 0.0)

    water, depth = lead(is_wet.astype(float)), lead(downhill)
    return (np.select([np.abs(water) > _CLEAR, np.abs(depth) > _CLEAR], [water, depth], lead(power)) < 0)[segments.part]
