"""A print layout for each of the study's maps.

They are written as the project's XML. A QgsLayout is a graphics scene, which only the main thread may make, while
the study runs in the background.
"""

from .archive import finish_project
from .sheets import sheets_of

__all__ = ["finish_project", "sheets_of"]
