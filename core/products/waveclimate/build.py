"""From wave files and a bathymetry to a climate file."""

from __future__ import annotations

from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array, ratio
from ...caveats import with_ranks
from ...climate.accumulate import accumulate
from ...climate.append import BaseClimate
from ...climate.kept import let_go
from ...climate.layout import PARTS_VARIABLES, PEAK_VARIABLES, WIND_VARIABLES
from ...climate.reader import Climate, open_climate
from ...climate.summary import RecordSummary
from ...climate.writer import ClimateWriter
from ...errors import FileError
from ...geo.grid import describe_bounds
from ...io.bathymetry.rasters import source_file
from ...io.credits import credits_of
from ...io.netcdf import create_dataset
from ...io.outputs.staging import Staging
from ...io.waves.record import open_record
from ...io.waves.variables import SPEEDS
from ...io.waves.windows import Window
from ...parallel.cluster import DaskExecutor
from ...parallel.executor import Executor, ThreadExecutor
from ...provenance import Provenance
from ...run import Run
from ...seas.reader import SeaStateReader, available_in
from ...seas.wind import has_wind
from .area import choose_area
from .coverage import report_coverage, report_joints
from .mapping import Nodes, write_mapping
from .settings import ClimateSettings, settle


def build_climate(settings: ClimateSettings, output: Path, staging: Staging, run: Run) -> Path:
    """Write the climate, and return the staged file that will become `output`."""
    let_go()  # of the last study's nodes, since this needs the memory
    with ExitStack() as stack:
        staging.check(output)
        cluster, base, source = None, None, settings.source
        if settings.scheduler:
            cluster = stack.enter_context(closing(DaskExecutor(settings.scheduler, __name__, run)))
            # Workers have working folders of their own.
            source = replace(source, waves=source.waves and str(Path(source.waves).expanduser().absolute()))
        if settings.base:
            base = BaseClimate(stack.enter_context(open_climate(settings.base)))
            run.inherit(with_ranks(base.summary.assumptions, base.climate.attribute("caveats")))
            if settings.spectral.spread is None:
                settings = replace(
                    settings, spectral=replace(settings.spectral, spread=base.summary.angle_set("spread"))
                )
        record = stack.enter_context(open_record(source, run.part(0, 0.03)))
        staging.protect(record.paths)
        if base:
            base.leave_out_held_steps(record, run)
            report_joints(base.summary, record.times, run)
        about_the_files, has = list(run.assumptions), available_in(record)
        settings = settle(settings, has, has_wind(record), run)
        seas = SeaStateReader(record, settings.spectral, has)
        area = choose_area(settings, record, run.part(0.03, 0.06))
        if base:
            base.check(seas, area.window.lonlat, bool(settings.bathymetry))
            if bool(seas.wind) != base.climate.has("state_wind"):
                run.note(f"The sea states' wind is that of the {'added' if seas.wind else 'earlier'} steps alone.")

        def summary_so_far() -> RecordSummary:
            own = RecordSummary.of_seas(seas, about_the_files)
            return own.after(base.summary) if base else own

        staged = staging.file(output)
        readers: Executor = stack.enter_context(closing(ThreadExecutor(staged.parent)))
        if cluster and record.is_portable:
            cluster.require(record.paths, run)
            readers = cluster
        elif cluster:
            run.info("A station or a text file is read on this machine. The cluster solves only the refraction.")
        with staging.writing(output), create_dataset(staged) as dataset:
            window, read = area.window, 0.48 if settings.nearshore == "refraction" else 0.86
            map_grid = (area.seabed or window).grid
            writer = ClimateWriter(dataset, window.lonlat, summary_so_far(), map_grid, _optional_variables(seas, base))
            hours, depth_sums = _write_waves(seas, window, base, writer, readers, run.part(0.06, read))
            summary = summary_so_far()
            inputs = [*summary.sources, *seas.describe_method()]
            if settings.bathymetry:
                file = source_file(settings.bathymetry)
                inputs += [f"Bathymetry: {file.name}", *credits_of([file])]
            for line in inputs:
                run.info(line)
            seas.state_assumptions(run)

            depth = np.full(1, settings.station_depth) if settings.station_depth else ratio(*depth_sums)
            has_directions = has.directions or settings.spectral.direction is not None
            nodes = Nodes(hours.any(axis=0), depth, not has_directions or seas.counts["no direction"] > 0)
            node_weights = write_mapping(settings, area, nodes, writer, cluster or readers, run.part(read, 1))
            assumptions, spectral = tuple(run.assumptions), settings.spectral
            provenance = Provenance(tuple(inputs), summary.period, _method(settings), assumptions, summary.synthetic)
            writer.describe(provenance, settings.nearshore, has_directions, spectral.shape, seas.te_over_tp, summary)
            dataset.set_auto_maskandscale(False)
            inputs.append(
                report_coverage(Climate(output, dataset), summary, hours[:, np.unique(node_weights.indices)], run)
            )
            run.info(inputs[-1])
            writer.restate(replace(provenance, inputs=tuple(inputs), assumptions=tuple(run.assumptions)))
    run.advance(1)
    return staged


def _optional_variables(seas: SeaStateReader, base: BaseClimate | None) -> list[str]:
    """Those that only some sources fill."""
    names = [f"day_{role}" for role in SPEEDS if seas.record.has_speed(role)]
    names += list(PARTS_VARIABLES) * seas.has.parts + list(PEAK_VARIABLES) * seas.has_own_peaks
    names += list(WIND_VARIABLES) * bool(seas.wind)
    return list(dict.fromkeys(names + (base.optional if base else [])))


def _write_waves(
    seas: SeaStateReader, window: Window, base: BaseClimate | None, writer: ClimateWriter, executor: Executor, run: Run
) -> tuple[Array, Array]:
    """Returns what `accumulate` does."""
    copied = 0.3 if base else 0
    if base:
        seas.tally.add(base.summary.tally)
        base.copy_series(writer, run.part(0, copied))
    hours, depth_sums = accumulate(seas, window.nodes, base, writer, executor, run.part(copied, 1))
    if not hours.any():
        lack = "no possible period beside its heights" if seas.counts["no period"] else "no waves, only land or gaps,"
        cause = f"it has {lack} in the map's area ({describe_bounds(window.grid.bounds)})"
        raise FileError(seas.record.name, cause, "Give waves that cover the sea there")
    writer.write_soundings(depth_sums)
    return hours, depth_sums


def _method(settings: ClimateSettings) -> str:
    friction = f", with friction of {settings.friction:g} m²/s³" if settings.nearshore == "refraction" else ""
    return f"Sea states binned by month, height, period and direction. Nearshore: {settings.nearshore}{friction}."
