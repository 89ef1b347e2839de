"""Zip archives, within the limits."""

import io
import zipfile

from .. import limits
from ..errors import library_errors, located

ZIP = b"PK\x03\x04"


def zip_members(data: bytes, source: str) -> list[str]:
    """The names in a zip archive that is within the limits. Any other file has none."""
    if not data.startswith(ZIP):
        return []
    with library_errors(source, "a workbook or zip archive"):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    with located(source):
        limits.refuse_above(limits.FILE_BYTES, sum(member.file_size for member in members), "unpacked bytes")
    return [member.filename for member in members]
