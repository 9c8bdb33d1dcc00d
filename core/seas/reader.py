"""A record as sea states, and what was assumed to get them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..arrays import ratio
from ..caveats import Rank
from ..errors import FileError
from ..io.waves.record import Record
from ..io.waves.variables import PERIOD_ROLES, SPECTRA
from ..io.waves.windows import Selection
from ..run import Run
from .assembly import CALM, Assembly, Available
from .conventions import refuse_against_the_wind
from .settings import SpectralSettings
from .states import SeaSeries, Tally
from .wind import WindReader, has_wind

_NODES_TO_TRY, _MOST_NODES_TO_PROBE = 12, 4_000_000
_MUCH_LOST = 0.02  # of the sea states
_MOST_WITHOUT_PARTITIONS = 0.05  # the rest would be no fair sample
_SYMBOLS = {"tp": "Tp", "tm01": "Tm01", "tm02": "Tm02"}
_PERIOD_SOURCES = {"spectra": "spectra", "te": "the source's own", "partitions": "partitions", **_SYMBOLS}


def available_in(record: Record) -> Available:
    """This reads a few steps, to see whether the directions hold values."""
    directed_partitions = bool(record.partitions) and all(record.has(f"direction:{n}") for n in record.partitions)
    # Beside Te, partitions add little but their directions.
    partitions = bool(record.partitions) and (directed_partitions or not record.has("te"))
    return Available(
        partitions=partitions,
        parts=partitions or record.has(*SPECTRA),
        directions=record.has("directional_spectrum") or directed_partitions or _has_directions(record),
        spreads=record.has("directional_spectrum", "spread", "spread:0"),
    )


class SeaStateReader:
    """Gives a record's steps as sea states with Hm0, Te, direction and spread, whatever the source holds."""

    def __init__(self, record: Record, spectral: SpectralSettings, has: Available | None = None) -> None:
        self.record, self.spectral, self.has = record, spectral, has or available_in(record)
        # Otherwise Tp and Te have a fixed ratio.
        self.has_own_peaks = self.has.parts or (record.has("tp") and (record.has("te") or bool(spectral.calibration)))
        self.wind = WindReader(record) if has_wind(record) else None
        self.tally = Tally()
        if self.wind:
            refuse_against_the_wind(record, self.wind)

    @property
    def counts(self) -> Counter[str]:
        """How many sea states so far were of each kind, such as 'no period'."""
        return self.tally.counts

    @property
    def te_over_tp(self) -> float:
        """Te/Tp of what has been read, weighted by energy; the shape's if the record has no peak periods."""
        te, tp = self.tally.periods
        return float(ratio(te, tp, self.spectral.shape.te_over["tp"]))

    def months(self, nodes: Selection, run: Run) -> Iterator[SeaSeries]:
        """The whole record, a month at a time."""
        for steps in self.record.months(self.record.times):
            run.advance(steps.start / len(self.record.times))
            yield self.sea_states(steps, nodes, self.tally)

    def sea_states(self, steps: slice, nodes: Selection, tally: Tally) -> SeaSeries:
        """Arrays [step, node]. With a calibration, the steps must be of one month."""
        return Assembly(self.record, self.spectral, self.has, steps, nodes, tally).sea_states()

    def describe(self, title: str = "Waves") -> list[str]:
        """Lines for the metadata: the files, the variables and the method."""
        return [*self.record.describe(title), *self.describe_method()]

    def describe_method(self) -> list[str]:
        """Lines for the provenance: where Te came from, and any calibration or correction."""
        return [self._period_sources(), *self.spectral.describe()]

    def state_assumptions(self, run: Run) -> None:
        """Call this once the record has been read."""
        counts, spectral = self.counts, self.spectral
        sources = [name for name in _PERIOD_SOURCES if counts[name]]
        if len(sources) > 1:
            run.note(f"The record is mixed. {self._period_sources()}.")
        for role, symbol in _SYMBOLS.items():
            if counts[role]:
                run.note(f"Where the source has no energy period, {spectral.conversion(role, symbol)}.")
        if counts["with partitions"]:
            kept = "height and energy period" if counts["te"] else "height"
            run.note(
                f"Each partition is given {spectral.partition_shape}, which the spectral width echoes. Their sum is "
                f"scaled to the source's {kept}."
            )
        if sum(counts[name] for name in sources) > counts["spectra"] + counts["with partitions"]:
            run.note(f"A sea state with no spectrum is given {spectral.shape_title}, which the spectral width echoes.")
        if spectral.calibration and not (counts["with partitions"] or counts["tp"]):
            run.warn(
                Rank.INPUT,
                "The calibration was not used: it applies only to partitions and to peak periods.",
                "Leave CALIBRATION out.",
            )
        elif spectral.calibration:
            for text in spectral.calibration.cautions:
                run.warn(
                    Rank.SOURCE, f"Of the calibration {spectral.calibration.name}: {text}", "Compare a run without it."
                )
        if correction := spectral.correction:
            run.note(correction.describe())
            for text in correction.cautions:
                run.warn(Rank.SOURCE, f"Of the bias correction {correction.name}: {text}", "Compare a run without it.")
            if correction.periods_from not in ("", spectral.fingerprint) and set(sources) - {"spectra", "te"}:
                cause = f"it was found for periods from {correction.periods_from}, and these are from "
                cure = "Use the same shape and calibration, or find the correction again"
                raise FileError(correction.name, cause + spectral.fingerprint, cure)
        if counts["peak direction"]:
            run.note("Where the source has no mean direction, the peak direction stands for it.")
        if counts["no period"]:
            self._state_losses(counts["no period"], sum(counts[name] for name in sources), run)
        if counts["no direction"] and self.has.directions:
            run.note(
                f"{counts['no direction']:,} sea states lack a direction, and are spread like their node's others. "
                "Where no node has any, the direction and the shoreward energy are left empty."
            )

    def _state_losses(self, lost: int, kept: int, run: Run) -> None:
        share = lost / (lost + kept)
        if share > _MOST_WITHOUT_PARTITIONS and not self.record.has(*PERIOD_ROLES, *SPECTRA):
            cause = f"it has no period of the whole sea, and the partitions miss much of {share:.0%} of its sea states"
            raise FileError(self.record.name, cause, "Add the mean or the peak period, or the other partitions")
        run.warn(
            Rank.RECORD,
            f"{lost:,} sea states ({share:.1%}) were left out: their period is missing or impossible.",
            "Check the periods in the files.",
            only_if=share > _MUCH_LOST,
        )

    def _period_sources(self) -> str:
        counts = self.counts
        parts = [f"{title} ({counts[name]:,} sea states)" for name, title in _PERIOD_SOURCES.items() if counts[name]]
        return f"Energy period from: {', '.join(parts)}"


def _has_directions(record: Record) -> bool:
    """Some downloads have the variable, and nothing in it."""
    roles = [role for role in ("direction", "peak_direction") if record.has(role)]
    whole = record.layout.window() if roles and 1 < record.layout.size <= _MOST_NODES_TO_PROBE else None
    if whole is None:
        return bool(roles)
    # Where each node has a chunk of its own, a look at them all would read the whole record.
    scattered = whole.nodes.scattered(_NODES_TO_TRY)
    for nodes in [*(Selection.of_points(*whole.nodes.points(node)) for node in scattered[:, None]), whole.nodes]:
        has_waves = (record.probe("hm0", nodes) >= CALM).any()
        if has_waves and any(np.isfinite(record.probe(role, nodes)).any() for role in roles):
            return True
    return not has_waves
