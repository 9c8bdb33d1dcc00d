"""A finished climate as the base of a study, and the products of its own study that still hold."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyogrio

from .arrays import Array
from .climate.reader import open_climate
from .errors import FileError
from .io.outputs.raster import Map, read_map, write_map
from .io.outputs.staging import Staging
from .io.outputs.vector import Features
from .io.saved_study import SavedStudy, checksum
from .options import STUDY_FILES
from .provenance import Provenance, version
from .run import Run

_PART_OF = {"access": "yield"}


@dataclass(frozen=True)
class Base:
    climate: Path
    checksum: str
    study: SavedStudy | None  # the one beside it, if that is of this very climate

    @classmethod
    def of(cls, climate: Path) -> Base:
        with open_climate(climate):  # it refuses any other file
            base = cls(climate, checksum(climate), None)
        with suppress(FileError):  # a climate needs no study
            if (study := SavedStudy.read(climate.parent)).climate == base.checksum:
                return replace(base, study=study)
        return base

    def is_at(self, output: Path) -> bool:
        return output.exists() and output.samefile(self.climate)

    def copy(self, output: Path, staging: Staging) -> Path:
        """A study's folder is whole by itself. Return the file to read meanwhile."""
        if self.is_at(output):
            return output
        with staging.writing(output):
            return Path(shutil.copyfile(self.climate, staging.file(output)))


@dataclass
class Reuse:
    """A product is taken over only if the release, the climate, all its settings and its file's bytes are the same."""

    base: Base | None
    recipes: dict[str, str] = field(default_factory=dict)
    taken: dict[str, Path] = field(default_factory=dict)

    def map(self, product: str, settings: object, make: Callable[[], Map]) -> Map:
        """`settings` must show in its `repr` all that the product depends on, besides the climate."""
        if not (file := self.find(product, settings)):
            return make()
        found = read_map(file, product, "a study")
        added = {*found.provenance.tags(), "waveatlas_product", "AREA_OR_POINT"}
        return replace(found, tags={name: text for name, text in found.tags.items() if name not in added})

    def bands(self, product: str, settings: object) -> dict[str, Array]:
        """Only the values [cell] of a map, or nothing: for a map that the caller writes with its own provenance."""
        file = self.find(product, settings)
        found = read_map(file, _PART_OF.get(product, product), "a study").bands if file else {}
        return {name: values.ravel() for name, values in found.items()}

    def contours(self, settings: object, make: Callable[[], tuple[Features, Features]]) -> tuple[Features, Features]:
        if not (file := self.find("contours", settings)):
            return make()
        lines, totals = (pyogrio.read_dataframe(file, layer=name) for name in ("contours", "totals"))
        provenance = Provenance.from_tags(pyogrio.read_info(file, layer="contours")["layer_metadata"])
        return Features("contours", lines, provenance, "MultiLineString"), Features("totals", totals, provenance)

    def write_map(self, result: Map, output: Path, staging: Staging, run: Run) -> Path:
        if result.product not in self.taken:
            return write_map(result, output, staging, run)
        with staging.writing(output):
            return Path(shutil.copyfile(self.taken[result.product], staging.file(output)))

    def checksums(self, staged: dict[str, Path]) -> dict[str, str]:
        """For a later study to test."""
        files = {name: staged.get(_PART_OF.get(name, name)) for name in self.recipes}
        return {name: checksum(file, self.recipes[name]) for name, file in files.items() if file}

    def find(self, product: str, settings: object) -> Path | None:
        """The file that can be taken over."""
        if settings is None:
            return None
        with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
            recipe = self.recipes[product] = f"{version()} {settings!r}"
        if self.base and self.base.study and product not in self.taken:
            file = self.base.climate.with_name(STUDY_FILES[_PART_OF.get(product, product)])
            with suppress(OSError):
                if checksum(file, recipe) == self.base.study.products.get(product):
                    self.taken[product] = file
        return self.taken.get(product)
