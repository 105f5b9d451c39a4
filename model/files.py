"""Loading and saving instances and plans."""

import json
from pathlib import Path

from .checks import instance_problems
from .documents import parse, path_in
from .errors import InputError, require_one_of
from .instance import Instance
from .output import PathLike, write_json
from .plan import Plan, parse_plan

_EXAMPLES = Path(__file__).parent / "examples"


def examples() -> list[str]:
    """The names that ``example:NAME`` takes."""
    return sorted(path.stem for path in _EXAMPLES.glob("*.json"))


def load_instance(source: PathLike) -> Instance:
    """Read an instance from a JSON file, or ``example:NAME`` from the package."""
    path = Path(source)
    if isinstance(source, str) and source.startswith("example:"):
        name = source.removeprefix("example:")
        require_one_of("example", name, examples())
        path = _EXAMPLES / f"{name}.json"
    data = _read_json(path)
    return parse(Instance, data, instance_problems, path_in(data, str(source)))


def load_plan(source: PathLike, instance: Instance | None = None) -> Plan:
    """Read a plan and, given an ``instance``, check that it fits."""
    data = _read_json(Path(source))
    return parse_plan(data, instance, path_in(data, str(source)))


def save_instance(instance: Instance, target: PathLike) -> None:
    """Write an instance."""
    write_json(target, instance.to_dict())


def save_plan(plan: Plan, target: PathLike) -> None:
    """Write a plan."""
    write_json(target, plan.to_dict())


def _read_json(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
