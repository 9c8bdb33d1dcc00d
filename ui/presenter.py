"""The user interface, as the algorithms see it."""

from __future__ import annotations

from pathlib import Path

from .looks import look_of
from .project import write_project


class QgisPresenter:
    icon_path = Path(__file__).with_name("icon.svg")
    look = staticmethod(look_of)
    write_project = staticmethod(write_project)
