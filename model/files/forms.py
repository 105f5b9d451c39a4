"""Loading and saving instances and plans, as JSON, a workbook or a folder of CSV files."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ...runtime.errors import InputError, quote, require_one_of
from ...runtime.output import PathLike, is_folder, write_json
from ..documents import Locate
from ..instance import Instance, parse_instance
from ..plan import Plan, parse_plan
from .habits.normalise import normalise
from .json_source import JsonSource
from .sheets.book import Book
from .sheets.folder import SUFFIXES, Folder
from .sheets.opening import is_workbook, open_workbook
from .tables.findings import Findings
from .tables.folder_writer import write_folder
from .tables.instances import instance_document
from .tables.layout import INSTANCE_TABLES, PLAN_TABLES, Table, holding
from .tables.plans import plan_document
from .tables.reader import Reader
from .tables.workbook_writer import write_workbook
from .tables.writing import instance_tables, plan_tables
from .text import decode, read_bytes, require_encoding

_EXAMPLES = Path(__file__).parents[1] / "examples"
_Loaded = TypeVar("_Loaded")


def examples() -> list[str]:
    """The names that ``example:NAME`` takes."""
    return sorted(path.stem for path in _EXAMPLES.glob("*.json"))


def load_instance(source: PathLike, *, encoding: str | None = None) -> Instance:
    """Read an instance.

    Parameters
    ----------
    source
        A JSON file, a workbook (.xlsx, .xls, .xlsb or .ods), a folder of CSV files, or
        ``example:NAME``.
    encoding
        The code page, such as "cp1250", of any text file that is not Unicode.

    Raises
    ------
    InputError
        With every problem that was found, each after its place in the file.
    """
    return read_instance(source, encoding)[0]


def read_instance(source: PathLike, encoding: str | None) -> tuple[Instance, Findings | None]:
    """An instance and, if it is in tables, what was understood of them."""
    if isinstance(source, str) and source.startswith("example:"):
        name = source.removeprefix("example:")
        if name.endswith("-log"):
            raise InputError(f"{source}: names a log, of which `cellchain fit` makes an instance")
        require_one_of("example", name, examples())
        source = _EXAMPLES / f"{name}.json"

    def build(data: object, locate: Locate) -> Instance:
        if isinstance(data, dict) and "priority" in data and "machines" not in data:
            raise InputError(f"{source}: is a plan, where an instance is needed")
        return parse_instance(data, locate)

    return _load(_open(source, encoding), INSTANCE_TABLES, {}, instance_document, build)


def load_plan(
    source: PathLike, instance: Instance | None = None, *, encoding: str | None = None
) -> Plan:
    """Read a plan as `load_instance` would and, given an ``instance``, check that it fits."""

    def build(data: object, locate: Locate) -> Plan:
        if isinstance(data, dict) and "machines" in data and "priority" not in data:
            raise InputError(f"{source}: is an instance, where a plan is needed")
        if isinstance(data, dict) and "plan" in data and "priority" not in data:
            raise InputError(f"{source}: is a result, where a plan is needed, such as plan.json")
        return parse_plan(data, instance, locate)

    kinds = ("part", "machine", "supplier", "vehicle") if instance else ()
    names = {kind: [each.name for each in getattr(instance, f"{kind}s")] for kind in kinds}
    return _load(_open(source, encoding), PLAN_TABLES, names, plan_document, build)[0]


def save_instance(instance: Instance, target: PathLike) -> None:
    """Write an instance as .json or .xlsx, or as a folder if ``target`` has no extension."""
    _save(instance, target, instance_tables)


def save_plan(plan: Plan, target: PathLike) -> None:
    """Write a plan as .json or .xlsx, or as a folder if ``target`` has no extension."""
    _save(plan, target, plan_tables)


def holds_data(target: Path) -> bool:
    """Whether saving an instance as ``target`` would write over something."""
    if is_folder(target):
        titles = Folder(target).names()
        return any(holding(titles, table.name) for table in INSTANCE_TABLES)
    try:
        return target.is_file() and target.stat().st_size > 0
    except OSError:  # saving will say what is wrong with it
        return False


def _path(name: PathLike) -> Path:
    # An empty name, as from an unset shell variable, would mean the current folder.
    if not os.fspath(name) or "\0" in os.fspath(name):
        raise InputError(f"{quote(os.fspath(name))} is not the name of a file or folder")
    return Path(name)


def _open(source: PathLike, encoding: str | None) -> Book | JsonSource:
    require_encoding(encoding)
    path = _path(source)
    if is_folder(path):
        return Folder(path, encoding)
    if not os.path.lexists(path) and (meant := _meant(path)):
        raise InputError(f"{path}: cannot read: it is not there; did you mean {quote(meant)}?")
    content = read_bytes(path)
    if is_workbook(path, content):
        return open_workbook(path, content)
    if path.suffix.lower() in SUFFIXES and not content.lstrip().startswith(b"{"):
        raise InputError(f"{path}: is a single table; give the folder that holds all the tables")
    return JsonSource(decode(content, path, encoding), str(path))


def _meant(path: Path) -> str | None:
    """The file with another extension, or the example, that a name may stand for."""
    others = (path.parent / f"{path.stem}{suffix}" for suffix in (".xlsx", ".json", ".ods"))
    example = f"example:{path}" if str(path) in examples() else None
    return next((other.name for other in others if os.path.lexists(other)), example)


def _load(
    opened: Book | JsonSource,
    tables: Sequence[Table],
    names: Mapping[str, Sequence[str]],
    document: Callable[[Reader], object],
    build: Callable[[object, Locate], _Loaded],
) -> tuple[_Loaded, Findings | None]:
    """Build a record, and report what is wrong with the file and with its content together."""
    source = opened if isinstance(opened, JsonSource) else Reader(normalise(opened, tables, names))
    data = source.data if isinstance(source, JsonSource) else document(source)
    try:
        loaded = build(data, source.locate)
    except InputError as error:
        raise InputError(*dict.fromkeys([*source.problems, *error.problems])) from None
    if source.problems:
        raise InputError(*source.problems)
    return loaded, source.findings if isinstance(source, Reader) else None


def _save(
    record: Instance | Plan,
    target: PathLike,
    tables: Callable[[Any], Mapping[str, Sequence[Sequence[object]]]],
) -> None:
    path = _path(target)
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_json(path, record.to_dict())
    elif suffix == ".xlsx":
        write_workbook(path, {name: rows for name, rows in tables(record).items() if rows})
    elif not suffix or is_folder(path) or os.fspath(target).endswith(("/", os.sep)):
        write_folder(path, tables(record))
    else:
        raise InputError(
            f"{path}: cannot write {quote(path.suffix)} files; use .json, .xlsx, "
            "or no extension for a folder of CSV files"
        )
