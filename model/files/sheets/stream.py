"""Reading one long table, such as a log, row by row and as text."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from ....runtime.errors import InputError
from ... import limits
from ..text import decode, read_bytes, require_encoding
from .book import Score, Sheet, Workbook
from .cells import Cells, Formatted, Moment, Value, Zero, parts_of
from .folder import layout_of, records
from .opening import is_workbook, open_workbook

_GZIP = b"\x1f\x8b"
# The XML of a sheet is about this many times as long as the same rows in CSV.
_XML_BULK = 8


def stream_rows(
    path: Path, score: Score, encoding: str | None = None, most_bytes: int = limits.FILE_BYTES
) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each filled row of a CSV file, which may be gzipped, or sheet.

    ``score`` says how many of the wanted headings a row names, which chooses the separator or the
    sheet. Titles and totals are rows like any other. A date comes as "2031-08-01 07:30:00", a time
    as "07:30:00", and a cell that is empty or holds an error as "". A workbook's rows may be short.
    """
    require_encoding(encoding)
    content = read_bytes(path, most_bytes)
    if content.startswith(_GZIP):
        content = _unzipped(path, content, most_bytes)
    # Systems export plain text under the name .xls.
    if is_workbook(path, content) and (path.suffix.lower() != ".xls" or b"\0" in content[:64]):
        return _sheet_rows(open_workbook(path, content, _XML_BULK * most_bytes), score)
    text = decode(content, path, encoding)
    return records(text, path, *layout_of(text, score))


def _unzipped(path: Path, content: bytes, most: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            content = file.read(most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged gzip file") from error
    if len(content) > most:
        raise InputError(f"{path}: unpacks to more than the limit of {most >> 20} MiB")
    return content


def _sheet_rows(book: Workbook, score: Score) -> Iterator[tuple[int, list[str]]]:
    def merit(name: str) -> int:
        return max((score(_fields(row)) for row in book.top(name, score).rows.values()), default=-1)

    with book.reading(str(book.path)):
        name = max(book.names(), key=merit)
    with book.reading(book.label(name)):
        yield from ((number, _fields(row)) for number, row in book.rows(name, Sheet()))


def _fields(row: Cells) -> list[str]:
    """A row of a workbook as text, from its first column on."""
    texts = [""] * max(row)
    for column, value in row.items():
        texts[column - 1] = value if isinstance(value, str) else _text(value)
    return texts


def _text(value: Value) -> str:
    if isinstance(value, Formatted):
        digits = parts_of(value.code)[0]
        padded = value.value.is_integer() and set(digits) == {"0"}
        return f"{value.value:0{len(digits)}.0f}" if padded else _text(value.value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, Zero):
        return "0"
    return str(value) if isinstance(value, Moment) else ""
