"""Tying the map's cells to the hindcast's nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, diags

from ...arrays import Array, ratio
from ...caveats import Rank
from ...climate.writer import ClimateWriter
from ...errors import FileError
from ...geo.sampling import has_weights, interpolate
from ...geo.seabed import Seabed
from ...io.waves.windows import Window
from ...nearshore.coarsening import coarsened, wave_measures
from ...nearshore.handover import Sources, from_station, hand_over, onto_map
from ...nearshore.problem import pose
from ...nearshore.solve import open_sectors, solve_tables
from ...nearshore.weights import footprint, interpolation_weights, node_depths
from ...parallel.executor import Executor
from ...physics.constants import DEEP_WATER
from ...physics.directions import turned
from ...run import Run
from .area import Area
from .settings import ClimateSettings


@dataclass(frozen=True)
class Nodes:
    wet: Array  # [node]
    depth: Array  # NaN where the hindcast gives none
    lack_directions: bool  # any of their sea states


def write_mapping(
    settings: ClimateSettings, area: Area, nodes: Nodes, writer: ClimateWriter, executor: Executor, run: Run
) -> csr_matrix:
    """Write the map's depths, its transfer and its node weights [cell, node], and return those."""
    window, seabed, surroundings = area.window, area.seabed, area.surroundings
    if seabed is None or surroundings is None:
        seabed, node_weights = _hindcast_map(window, nodes, run)
        writer.write_map(seabed, nodes.depth, node_weights)
        return node_weights

    # The work is done on the window's cells, several of which may show one node of an irregular grid.
    refracts, grid = settings.nearshore == "refraction", window.grid
    estimated = _station_depth(area.station, seabed, surroundings) if area.station else node_depths(grid, surroundings)
    estimated = ratio(window.node_weights.T @ estimated, window.node_weights.T @ np.ones(grid.size))
    depth = np.where(np.isnan(nodes.depth), estimated, nodes.depth)
    working_depth = np.nan_to_num(window.on_cells(depth, np.nan), nan=DEEP_WATER)
    if area.station:
        outer, covered = from_station(area.station, surroundings), seabed.wet
    else:
        wet = window.on_cells(nodes.wet, False).reshape(grid.shape)
        node_weights = interpolation_weights(grid, wet, surroundings, run.part(0, 0.2 if refracts else 1))
        outer, covered = Sources(node_weights, np.ones(surroundings.grid.shape)), footprint(grid, seabed.grid)
        if window.domain is not None:
            covered &= grid.values_at(window.domain.reshape(grid.shape), seabed.grid)
        if refracts and node_weights.nnz:
            outer = hand_over(node_weights, grid, wet, working_depth, surroundings, run)
    run.check()
    sources = onto_map(outer, surroundings, seabed, covered)
    run.check()
    node_weights = csr_matrix(sources.node_weights @ window.node_weights)
    has_nodes = has_weights(node_weights)
    _check_overlap(settings, has_nodes)
    _report_depths(depth[np.isnan(nodes.depth) & has_weights(csr_matrix(node_weights.T))], run)

    refracted = has_nodes & (sources.trust.ravel() < 1)
    means = window.node_weights @ writer.mean_terms(run)
    waves = wave_measures(means, sources.node_weights, sources.trust)
    run.check()
    if not (refracts and refracted.any()):
        mesh = coarsened(seabed.depth, sources.node_weights, waves, np.zeros(seabed.grid.shape, bool), run, driven=True)
    else:
        run.info(
            f"Refraction is solved for {refracted.sum():,} of {has_nodes.sum():,} cells. The rest keep the hindcast's "
            "waves."
        )
        places = grid.lonlat[0].ravel(), grid.lonlat[1].ravel(), working_depth
        problem = pose(refracted, seabed, sources, surroundings, outer, places, waves, area.station is not None, run)
        mesh = problem.mesh
        writer.define_transfer(problem.stored)
        energy, _, flux = means[np.unique(problem.node_weights.indices), :3].T
        te = float(ratio(flux, energy, 0.0).min())
        solve_tables(problem, settings.friction, te, writer.write_transfer, executor, run.part(0.2, 1))
        if nodes.lack_directions:
            north = np.mean(seabed.grid.steps[1])
            sectors = turned(
                open_sectors(problem, run.check), np.full(grid.size, np.degrees(np.arctan2(north.real, north.imag)))
            )
            writer.write_transfer(slice(None), {"node_open_sectors": window.node_weights.T @ sectors + 1e-9})
    # A cell between the mesh's centres takes its nodes as they do, so that a site has the map's values.
    node_weights = csr_matrix(mesh.weights @ node_weights)
    writer.write_map(seabed, depth, node_weights)
    writer.write_mesh(mesh)
    return node_weights


def _hindcast_map(window: Window, nodes: Nodes, run: Run) -> tuple[Seabed, csr_matrix]:
    if unknown := int((nodes.wet & np.isnan(nodes.depth)).sum()):
        run.warn(
            Rank.SOURCE,
            f"No depth is known at {unknown:,} of {nodes.wet.sum():,} hindcast nodes, so deep water is assumed. On "
            "a shelf, power may be up to 15 % off.",
            "Give a bathymetry.",
        )
    node_weights = csr_matrix(window.node_weights @ diags(nodes.wet.astype(float)))
    node_weights.eliminate_zeros()
    depths = window.on_cells(np.where(nodes.wet, np.nan_to_num(nodes.depth, nan=np.inf), np.nan), np.nan)
    return Seabed(window.grid, depths.reshape(window.grid.shape)), node_weights


def _station_depth(station: tuple[float, float], *seabeds: Seabed) -> Array:
    """[1]: that of its cell in the first seabed that has water there; NaN if none has."""
    lon, lat = np.array(station)[:, None]
    for seabed in seabeds:
        position = np.rint(seabed.grid.position(*seabed.grid.from_lonlat(lon, lat)))
        if np.isfinite(depth := interpolate(seabed.water_depth, *position)):
            break
    return depth


def _check_overlap(settings: ClimateSettings, has_nodes: Array) -> None:
    if not has_nodes.any():
        cause = "its wet cells and those of the bathymetry do not overlap"
        raise FileError(settings.source.waves, cause, "Give both for the same sea, and check the bathymetry's sign")


def _report_depths(estimated: Array, run: Run) -> None:
    if np.isfinite(estimated).any():
        run.note("Where the source gives no depth, a node's waves are taken at the bathymetry's mean depth round it.")
    if deep := int(np.isnan(estimated).sum()):
        run.warn(
            Rank.SOURCE,
            f"{deep:,} of the nodes have no depth, and the bathymetry does not cover them: deep water is assumed.",
            "Give a bathymetry that covers them, if they lie in under about 100 m.",
        )
