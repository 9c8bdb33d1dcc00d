"""From what the user gave as WAVES to the fields in its files."""

from __future__ import annotations

import glob
from pathlib import Path

from ..errors import FileError, SettingError
from ..netcdf import first_bytes, is_netcdf
from ..run import Run
from .netcdf_grid import Field, scan
from .variables import names_for

_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")
_UNFINISHED_SUFFIXES = (".part", ".crdownload")
_GIVE_NETCDF = "Give NetCDF files from WAVEWATCH III or ERA5"
_OTHER_FORMATS = (
    (b"GRIB", "it is a GRIB file", "Download the NetCDF form"),
    (b"PK\x03\x04", "it is a zip archive", "Unpack it first"),
    (b"\x1f\x8b", "it is compressed with gzip", "Unpack it first"),
    (b"<", "it is a web page, as a failed download leaves", "Download it again"),
)


def find_fields(waves: str, run: Run) -> list[Field]:
    """The fields in a file, a folder or a wildcard pattern. Subfolders count if the folder itself has no waves."""
    if not waves.strip():
        raise SettingError("No wave files were given. Choose a file or a folder, or type a pattern such as ww3.*.nc.")
    path = Path(waves).expanduser()
    if path.is_file():
        if not is_netcdf(path):
            raise _not_netcdf(path)
        fields = scan(path)
    elif path.is_dir():
        fields = _scan_all(_files_in(path, "*"), run)
        if not _has_heights(fields):
            fields = _scan_all(_files_in(path, "**/*"), run)
    else:
        matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        if not matches:
            raise FileError(waves, "there is no such file or folder, and no file matches it", "Check the path")
        files = {file for match in matches for file in (_files_in(match, "*") if match.is_dir() else [match])}
        fields = _scan_all(sorted(files), run)
    if not _has_heights(fields):
        raise FileError(waves, f"it holds no NetCDF variable of wave heights ({names_for('hm0')})", _GIVE_NETCDF)
    return fields


def _has_heights(fields: list[Field]) -> bool:
    return any(field.parameter.role == "hm0" for field in fields)


def _files_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(
        file
        for file in folder.glob(pattern)
        if not file.is_dir() and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    )


def _scan_all(files: list[Path], run: Run) -> list[Field]:
    fields, passed_over = [], []
    for done, file in enumerate(files):
        run.advance(done / len(files))
        if file.suffix.lower() in _UNFINISHED_SUFFIXES:
            raise FileError(file, "this download has not finished", "Let it finish, or remove it")
        if is_netcdf(file):
            found = scan(file)
        elif file.suffix.lower() in _NETCDF_SUFFIXES:
            raise _not_netcdf(file)
        else:
            found = []
        fields += found
        if not found:
            passed_over.append(file.name)
    if passed_over and _has_heights(fields):
        run.assume(f"Files with no NetCDF wave data were passed over: {list_names(passed_over)}.")
    return fields


def list_names(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{names[0]} to {names[-1]} ({len(names)} files)"


def _not_netcdf(path: Path) -> FileError:
    start = first_bytes(path).lstrip()
    if not start:
        return FileError(path, "the file is empty", "Download it again")
    for signature, cause, cure in _OTHER_FORMATS:
        if start.startswith(signature):
            return FileError(path, cause, cure)
    return FileError(path, "it is not a NetCDF file", _GIVE_NETCDF)
