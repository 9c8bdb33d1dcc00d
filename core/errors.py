"""The one family of errors that the core raises. Their messages are meant for users."""

from __future__ import annotations


class WaveAtlasError(Exception):
    """Something that the user can mend."""


class FileError(WaveAtlasError):
    """A file that cannot be used: which, why, and what to do."""

    def __init__(self, path: object, cause: str, cure: str) -> None:
        super().__init__(f"{path}: {cause}. {cure}.")
        self.cause, self._given = cause, (str(path), cause, cure)

    def __reduce__(self) -> tuple[type, tuple[str, ...]]:
        """So that it comes back whole from a cluster's worker."""
        return type(self), self._given


class SettingError(WaveAtlasError):
    """A setting that makes no sense."""


class ShortRecordError(FileError):
    """A record too short for the statistic that was asked for."""

    advice = "Give a longer record."  # where that statistic is left out of a larger result


class PartYearError(ShortRecordError):
    """It lacks months that may bring the storms."""

    advice = "Give a record of whole years."


class DailyRecordError(ShortRecordError):
    """Its steps are too far apart to tell the peaks of storms."""

    advice = "Use hourly to six-hourly data."


class CancelledError(WaveAtlasError):
    def __init__(self, message: str = "Cancelled. No output was written.") -> None:
        super().__init__(message)
