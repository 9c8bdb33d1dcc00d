"""Maps of return levels."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...arrays import Array, batches
from ...caveats import Rank
from ...climate.reader import Climate
from ...climate.workers import on_cluster
from ...errors import SettingError, ShortRecordError
from ...geo.mesh import BlockMesh
from ...io.outputs.raster import Map
from ...run import Run
from ...threads import in_threads
from ..tides import name_span
from .caveats import state_method, state_quality
from .estimate import Estimate
from .methods import METHODS, QUALITY_FLAGS
from .plan import Plan, make_plan
from .regional import fit_nodes, is_scaled

_CELLS_AT_ONCE = 512  # fewer where every day is fitted, so that Cancel still answers
_FINE_MAP = 32  # cells to a node


def extremes_map(
    climate: Climate,
    periods: tuple[float, ...],
    method: str,
    run: Run,
    variable: str = "hm0",
    water_level: float | None = None,
    cells: Array | None = None,
    rise: float = 0.0,
    step_maxima: bool = False,
) -> Map:
    """With flat `cells`, which must have waves, the rest of the map is left empty."""
    mesh = climate.mesh if cells is None else BlockMesh.unmerged(climate.grid.shape)
    wanted = np.flatnonzero(climate.has_waves) if cells is None else cells
    run.inherit(climate.provenance.assumptions)
    plan = make_plan(climate, wanted, periods, method, variable, water_level, run, rise, step_maxima)
    if method == "auto":
        run.info(f"The record has {plan.years:.1f} years of data, so the method is {plan.method}.")

    cells = wanted[mesh.is_computed[wanted]]
    # Cells that share nodes go together, so that a batch reads few of them. Only refracted ones need sectors' storms.
    first_node = climate.node_weights.indices[climate.node_weights.indptr[cells]]
    cells = cells[np.lexsort((first_node, climate.is_refracted[cells]))]
    nodes = None
    if is_scaled(climate, plan):
        nodes, run = (
            fit_nodes(climate, np.unique(climate.node_weights.indices), plan, run.part(0, 0.1)),
            run.part(0.1, 1),
        )
    bands: dict[str, Array] = {}
    dry = 0
    size = _CELLS_AT_ONCE // (2 if plan.method == "daily-gev" else 1)
    if nodes and len(cells) > _FINE_MAP * len(nodes.numbers):
        size *= 4  # each batch reads its nodes' storms anew
    parts = list(batches(len(cells), size))

    def estimated(batch: slice, run: Run) -> tuple[dict[str, Array], int]:
        step = run.part(batch.start / len(cells), batch.stop / len(cells))
        estimate = Estimate(climate, cells[batch], plan, step, nodes)
        return _bands(estimate, plan), estimate.dry.sum()

    if climate.cluster and mesh is climate.mesh:
        results = on_cluster(climate.cluster, estimated, parts, run)
    else:
        # The most probable extremes report their own progress, so they take turns.
        results = in_threads(partial(estimated, run=run), parts, not plan.method.startswith("most-probable"))
    for batch, (found, dry_cells) in zip(parts, results):
        run.advance(batch.stop / len(cells))
        for name, values in found.items():
            if name not in bands:
                bands[name] = np.full(climate.grid.size, np.nan, np.float32)
            bands[name][cells[batch]] = values
        dry += dry_cells

    bands = {name: mesh.filled(values, name) for name, values in bands.items()}
    quality = bands["quality"][np.isfinite(bands["quality"])]
    _state_gaps(climate, len(quality), len(wanted) - len(quality) - dry, dry, run)
    state_method(climate, plan, run)
    state_quality(quality, plan, run)
    longest = plan.periods[-1]
    if count := np.count_nonzero(
        (bands["observed_max"] > bands[f"{variable}_{longest:g}"]) & (longest > bands["years"])
    ):
        run.warn(
            Rank.RECORD,
            f"In {count:,} cells the record already passes the {longest:g}-year level.",
            "Design for no less than 'observed_max'.",
        )
    tags = {"fit": plan.method, "quality_flags": "\n".join(f"{flag}: {text}" for flag, text in QUALITY_FLAGS.items())}
    if variable == "hm0":
        tags["water_level"] = name_span(plan.water_level[wanted])
    tags["peak_factor"] = f"{plan.restoring:g}"
    provenance = climate.derive(METHODS[plan.method].description, run.assumptions)
    return Map("extremes" if variable == "hm0" else f"extreme_{variable}", climate.grid, bands, provenance, tags)


def _bands(estimate: Estimate, plan: Plan) -> dict[str, Array]:
    levels, bands, wave_periods = estimate.levels, {}, {}
    for index, period in enumerate(plan.periods):
        name = f"{plan.variable}_{period:g}"
        bands.update({name: levels.level[index], f"{name}_low": levels.low[index], f"{name}_high": levels.high[index]})
        if levels.hmax is not None and levels.te is not None:
            bands[f"hmax_{period:g}"] = levels.hmax[index]
            wave_periods[f"te_{period:g}"] = levels.te[index]
            wave_periods[f"tp_{period:g}"] = plan.tp_over_te * levels.te[index]
    record = {"observed_max": estimate.observed, "years": estimate.years, "quality": estimate.quality}
    return {**bands, **record, **wave_periods}


def _state_gaps(climate: Climate, fitted: int, unfitted: int, dry: int, run: Run) -> None:
    if not fitted and not unfitted:
        raise SettingError("At this water level the whole map is dry. Raise WATER_LEVEL.")
    if not fitted:
        cause = "the record is too short or too even: no cell has enough well-covered years or separate storms"
        raise ShortRecordError(climate.path, cause, "Use a longer record")
    if unfitted:
        run.warn(
            Rank.RECORD,
            f"{unfitted:,} cells have too few years or storms for extremes, and are left empty.",
            "Give a longer record.",
        )
    if dry:
        run.note(f"{dry:,} cells are dry at this water level, and are left empty.")
