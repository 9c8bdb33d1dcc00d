"""The settings that a study keeps in its folder."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..caveats import caveats_in, with_ranks
from ..options import STUDY_FILES
from ..provenance import Provenance, version
from .outputs.staging import Staging
from .stored import StoredFormat

_FORMAT = StoredFormat("study's settings", 1, "study")


@dataclass(frozen=True)
class SavedStudy:
    inputs: dict[str, Any]  # by parameter, as qgis_process takes them
    unsaved: tuple[str, ...] = ()  # parameters whose layer was no plain file
    contents: dict[str, str] = field(default_factory=dict)  # checksums of the small input files, by parameter
    climate: str = ""  # the checksum of its climate file
    products: dict[str, str] = field(default_factory=dict)  # of each file and all that it was made from, by product
    of_the_waves: tuple[str, ...] = ()  # the caveats from a buoy, which hold for every study of this climate
    buoy_bias: float | None = None  # of the hindcast's mean power, as a share of that buoy's
    release: str = field(default_factory=version)

    def write(self, record: Provenance, output: Path, staging: Staging) -> None:
        content = {
            "inputs": self.inputs,
            "unsaved": self.unsaved,
            "buoy_bias": self.buoy_bias,
            "checksums": {"inputs": self.contents, "climate": self.climate, "products": self.products},
        }
        made = Provenance(record.inputs, record.period, record.method, self.of_the_waves, record.synthetic)
        _FORMAT.write(content, made, output, staging)

    @classmethod
    def read(cls, folder: Path) -> SavedStudy:
        with _FORMAT.reading(folder / STUDY_FILES["settings"]) as content:
            sums, made = content["checksums"], content["made"]
            return cls(
                inputs=dict(content["inputs"]),
                unsaved=tuple(map(str, content["unsaved"])),
                contents=dict(sums["inputs"]),
                climate=str(sums["climate"]),
                products=dict(sums["products"]),
                of_the_waves=tuple(caveats_in(with_ranks(made["assumptions"], made["caveats"]))),
                buoy_bias=None if content["buoy_bias"] is None else float(content["buoy_bias"]),
                release=str(made["waveatlas_version"]),
            )


def checksum(file: Path, recipe: str = "") -> str:
    """Of a file's bytes, and of a text that says how it was made."""
    digest = hashlib.sha256(recipe.encode(errors="replace"))
    with file.open("rb") as stream:
        while block := stream.read(1 << 24):  # few, since each waits for its turn beside a busy thread
            digest.update(block)
    return digest.hexdigest()
