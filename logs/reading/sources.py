"""The columns that matter of a file or a frame, as text."""

import codecs
import gzip
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import IO

import pandas as pd

from ...model import InputError
from ...model.internal import stream_rows, unreadable
from ...runtime.errors import quote, require_one_of
from ...runtime.output import PathLike
from ..log import Flags
from .columns import find_columns, is_wanted
from .xes import xes_events

MOST_ROWS = 2_000_000
MOST_BYTES = 2**29
_MOST_XES_BYTES = 2**32
_TITLE_ROWS = 30
_EXAMPLES = Path(__file__).parents[1] / "examples"


@dataclass(frozen=True)
class Table:
    """By role, the ``texts`` of a column and its heading.

    By row, its number, and whether it is a copy of an earlier one in every column.
    """

    texts: dict[str, list[str]]
    headings: dict[str, str]
    numbers: Sequence[int]
    copies: Flags
    dropped: Counter[str]


def path_of(source: PathLike) -> Path:
    """The file that a name stands for, which may be ``example:NAME``."""
    name = os.fspath(source)
    if not name or "\0" in name:
        raise InputError(f"{quote(name)} is not the name of a file")
    if isinstance(source, str) and name.startswith("example:"):
        name = name.removeprefix("example:")
        require_one_of("example log", name, sorted(path.stem for path in _EXAMPLES.glob("*.csv")))
        return _EXAMPLES / f"{name}.csv"
    return Path(name)


def table_of_frame(frame: pd.DataFrame, named: Mapping[str, str]) -> Table:
    _require_few(len(frame))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [str(heading) for heading in frame.columns]
    found = find_columns(headings, named)
    columns = {index: _texts(frame.iloc[:, index]) for index in set(chain(*found.values()))}
    try:
        hashes = pd.util.hash_pandas_object(frame, index=False).tolist()
    except TypeError:  # a column of lists or the like
        hashes = list(map(hash, zip(*columns.values(), strict=True)))
    return _table(found, headings, columns, range(1, len(frame) + 1), hashes, Counter())


def _texts(column: "pd.Series") -> list[str]:
    # A column of whole numbers turns into floats as soon as one is missing.
    if column.dtype.kind == "f" and (column.dropna() % 1 == 0).all() and column.abs().max() < 2**53:
        column = column.astype("Int64")
    pairs = zip(column.astype(str).tolist(), column.isna().tolist(), strict=True)
    return ["" if missing else text.strip() for text, missing in pairs]


def table_of_file(path: Path, named: Mapping[str, str], encoding: str | None) -> Table:
    try:
        with path.open("rb") as raw:
            packed = raw.peek(2).startswith(b"\x1f\x8b")
            file = gzip.GzipFile(fileobj=raw) if packed else raw
            head = file.peek(64)
            if head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
                # An editor that saves as UTF-16 leaves the old declaration as it was.
                wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
                return _of_xes(_Capped(file), named, "UTF-16" if wide else encoding)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError("is a damaged gzip file") from None
    except OSError as error:
        raise unreadable(path, error) from error

    def score(row: Sequence[str]) -> int:
        return len({text for text in row if len(text) < 200 and is_wanted(text, named)})

    rows = stream_rows(path, score, encoding=encoding, most_bytes=MOST_BYTES)
    top = list(islice(rows, _TITLE_ROWS))
    if not top:
        raise InputError("is empty")
    header = max(range(len(top)), key=lambda i: (score(top[i][1]), i < 1))
    return _of_rows(top[header][1], chain(top[header + 1 :], rows), named)


class _Capped:
    """A file that may not unpack without end."""

    def __init__(self, file: IO[bytes] | gzip.GzipFile) -> None:
        self._file, self._left = file, _MOST_XES_BYTES

    def __iter__(self) -> Iterator[bytes]:
        while chunk := self._file.read(2**20):
            self._left -= len(chunk)
            if self._left < 0:
                raise InputError(f"is larger than the limit of {_MOST_XES_BYTES >> 30} GiB")
            yield chunk


def _of_xes(file: _Capped, named: Mapping[str, str], encoding: str | None) -> Table:
    keys: dict[str, bool] = {}
    columns: dict[str, list[str]] = {}
    hashes, count = [], 0
    for event, digest in xes_events(file, lambda key: is_wanted(key, named), keys, encoding):
        hashes.append(digest)
        for key in event.keys() - columns.keys():
            columns[key] = [""] * count
        for key, column in columns.items():
            column.append(event.get(key, ""))
        _require_few(count := count + 1)
    if not count:
        raise InputError("has no events")
    headings = list(keys)
    by_index = {i: columns.get(key) or [""] * count for i, key in enumerate(keys) if keys[key]}
    return _table(
        find_columns(headings, named), headings, by_index, range(1, count + 1), hashes, Counter()
    )


def _of_rows(
    headings: list[str], rows: Iterator[tuple[int, list[str]]], named: Mapping[str, str]
) -> Table:
    found = find_columns(headings, named)
    indices = sorted(set(chain(*found.values())))
    pick, width, blank = itemgetter(*indices), len(headings), [""] * len(headings)
    numbers, picked, hashes, dropped = [], [], [], Counter[str]()
    header = pick(headings)
    for number, row in islice(rows, MOST_ROWS + 1):
        values = pick(row if len(row) >= width else row + blank)
        if values == header:
            dropped["repeats the headings"] += 1
        elif len(row) > width and any(row[width:]):
            dropped["has more fields than there are headings"] += 1
        else:
            numbers.append(number)
            picked.append(values)
            hashes.append(hash(tuple(row)))
    _require_few(len(numbers) + dropped.total())
    columns = {index: list(map(itemgetter(at), picked)) for at, index in enumerate(indices)}
    return _table(found, headings, columns, numbers, hashes, dropped)


def _table(
    found: Mapping[str, list[int]],
    headings: Sequence[str],
    columns: Mapping[int, list[str]],
    numbers: Sequence[int],
    hashes: Sequence[int],
    dropped: Counter[str],
) -> Table:
    texts, names = {}, {}
    for role, indices in found.items():
        times = columns[indices[-1]]
        if len(indices) > 1 and _are_clock_times(times):
            days = (day.removesuffix("00:00:00").rstrip(" T") for day in columns[indices[0]])
            texts[role] = [time and f"{day} {time}" for day, time in zip(days, times, strict=True)]
            names[role] = " + ".join(headings[index] for index in indices)
        else:
            texts[role], names[role] = times, headings[indices[-1]]
    return Table(texts, names, numbers, pd.Index(hashes).duplicated(), dropped)


def _are_clock_times(texts: list[str]) -> bool:
    sample = list(islice(filter(None, texts), 100))
    return 2 * sum(":" in text[:3] for text in sample) > len(sample)


def _require_few(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"has more than the limit of {MOST_ROWS:,} rows; export a shorter period")
