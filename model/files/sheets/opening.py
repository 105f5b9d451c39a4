"""Opening a workbook of any kind."""

from pathlib import Path

from ... import limits
from .binary import Xls, Xlsb
from .book import Workbook, refusing_damage
from .ods import Ods
from .package import Package
from .xlsx import Xlsx

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def is_workbook(path: Path, content: bytes) -> bool:
    """Whether a file is a workbook, or is named like one."""
    return content.startswith((_ZIP, _OLE)) or path.suffix.lower() in _SUFFIXES


def open_workbook(path: Path, content: bytes, most_unpacked: int | None = None) -> Workbook:
    """A workbook of the kind that its content shows, whatever its name."""
    if content.startswith(_OLE):
        return Xls(path, content)
    suffix = path.suffix.lower()
    with refusing_damage(str(path), suffix if suffix in _SUFFIXES else ".xlsx"):
        package = Package(path, content, most_unpacked or limits.UNPACKED_BYTES)
        if "content.xml" in package.archive.namelist():
            return Ods(path, package)
        if package.main_part().endswith(".bin"):
            return Xlsb(path, package, content)
        return Xlsx(path, package)
