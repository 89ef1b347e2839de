"""Which files go to GDAL, and the copies of them that it is given.

GDAL gives `!` and other marks in a path meanings of their own, goes by a file's ending, and has formats that
point to other files or to the network. So it reads a copy with a plain name, of a format that holds its data.
"""

import io
import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import limits
from ..errors import InputError, library_errors, located, warn
from ..files.archives import ZIP, zip_members

_SHAPEFILE = b"\0\0\x27\x0a"
_SIGNATURES = {
    ".shp": re.escape(_SHAPEFILE),
    ".gpkg": rb"SQLite format 3\0.{52}GP",
    ".sqlite": rb"SQLite format 3\0",
    ".fgb": rb"fgb\x03",
    ".pmtiles": rb"PMTiles",
    ".zip": re.escape(ZIP),
}
_XML_ROOTS = {
    "kml": ".kml",
    "gpx": ".gpx",
    "FeatureCollection": ".gml",
    "JCSDataFile": ".jml",
    "mapml-": ".mapml",
    "rss": ".georss",
    "feed": ".georss",
}
# These have no signature.
_ENDINGS = (".tab", ".mif", ".dxf", ".dgn", ".gmt", ".e00", ".sxf", ".000")
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind", ".dbf"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".gpkg": (".gpkg-wal",),
}
_IN_FOLDERS = (*_SIGNATURES, *_XML_ROOTS.values(), *_ENDINGS, ".gdb", ".geojson")
_POINTS_ELSEWHERE = re.compile(
    rb"OGRVRTDataSource|OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|\"crs\"\s*:\s*\{[^}]*\"(href|url)\"",
    re.I,
)


def binary_ending(file: Path, data: bytes) -> str | None:
    """The ending under which GDAL reads this file, if its first bytes or its own ending tell."""
    signed = next((end for end, mark in _SIGNATURES.items() if re.match(mark, data[:80], re.S)), None)
    is_table = file.suffix.lower() == ".tab" and not data.lstrip().lower().startswith(b"!table")
    return signed or (file.suffix.lower() if file.suffix.lower() in _ENDINGS and not is_table else None)


def xml_ending(root: str) -> str | None:
    return _XML_ROOTS.get(root.rpartition("}")[2])


def is_folder_of_maps(path: Path) -> bool:
    try:
        return path.is_dir() and any(each.suffix.lower() in (".gdbtable", ".shp") for each in path.iterdir())
    except OSError:
        return False


@contextmanager
def staged(file: Path, data: bytes, ending: str, source: str) -> Iterator[list[Path]]:
    """Copies of the data sets in a file, an archive or a folder."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        with library_errors(source, "a zip archive" if ending == ".zip" else "a map layer"):
            if ending == ".zip":
                _unpack(data, folder, source)
            elif file.is_dir():
                _copy(list(file.iterdir()), folder / "map", source)
            else:
                ends = [spelt for end in _COMPANIONS.get(ending, ()) for spelt in (end, end.upper())]
                _copy([file.with_suffix(end) for end in ends], folder, source)
                (folder / _plain_name(file.stem + ending)).write_bytes(data)
            for each in {table.parent for table in folder.rglob("*.gdbtable")}:
                each.rename(each.with_suffix(".gdb"))
        found = [
            each
            for each in sorted(folder.rglob("*"))
            if each.suffix.lower() in {*_IN_FOLDERS, ending} - {".zip"}
        ]
        found = [each for each in found if each.is_file() or any(each.glob("*.gdbtable"))]
        if not found:
            raise InputError(f"{source}: this zip archive is neither an xlsx workbook nor a map")
        for each in found:
            _inspect(each, source)
        yield found


def _plain_name(name: str) -> str:
    return re.sub(r"[^\w. -]", "_", name)


def _copy(files: list[Path], folder: Path, source: str) -> None:
    files = [file for file in files if file.is_file()]
    with located(source):
        limits.refuse_above(
            limits.FILE_BYTES, max((file.stat().st_size for file in files), default=0), "bytes"
        )
    folder.mkdir(exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / _plain_name(file.name))


def _unpack(data: bytes, folder: Path, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in zip_members(data, source):
            steps = [_plain_name(step) for step in re.split(r"[/\\]", member) if step.strip(". ")]
            if member.endswith(("/", "\\")) or not steps or steps[0] == "__MACOSX" or steps[-1][0] == ".":
                continue
            target = folder.joinpath("map", *steps)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(archive.read(member))


def _inspect(file: Path, source: str) -> None:
    if file.is_dir():
        return
    data = file.read_bytes()
    if _POINTS_ELSEWHERE.search(data if file.suffix.endswith("json") else data[:100_000]):
        raise InputError(
            f"{source}: this file points to other data, which is not followed; export the layer itself"
        )
    if data.startswith(_SHAPEFILE):  # GDAL reads on without complaint in both of these cases
        stated_size = 2 * int.from_bytes(data[24:28], "big")
        if len(data) < stated_size:
            raise InputError(f"{source}: the file is cut off, at {len(data):,} of {stated_size:,} bytes")
        if not any(file.with_suffix(end).exists() for end in (".dbf", ".DBF")):
            warn(source, "there is no .dbf file beside it, so the streets have no attributes and no debris")
