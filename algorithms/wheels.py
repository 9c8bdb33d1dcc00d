"""Makes pip's rasterio work inside QGIS.

Its wheel brings a PROJ and a database for it. But QGIS names its own database in PROJ_DATA, and rasterio prefers that,
though its PROJ refuses one of another version. Then it knows no CRS.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache


@cache
def keep_rasterio_to_its_database() -> None:
    """The variable stays, for QGIS needs it. rasterio reads it anew for each file, so its setter is what changes."""
    from rasterio import _env

    with suppress(AttributeError):  # these names are private, and a rasterio without them may well work
        if own := _env.PROJDataFinder().search_wheel():
            set_path = _env.set_proj_data_search_path
            _env.set_proj_data_search_path = lambda path: set_path(own)
            set_path(own)
