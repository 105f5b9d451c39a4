"""The folder of files that keeps a result."""

from pathlib import Path

from ..model import save_plan
from ..model.output import PathLike, write_json
from ..validation import Comparison, Study, Validation


def paths_of(command: str, folder: Path) -> list[Path]:
    """Every file that `save` may write for "run", "validate" or "compare"."""
    return [folder / "result.json", *([folder / "plan.json"] if command == "run" else [])]


def save(result: Study | Validation | Comparison, folder: PathLike) -> None:
    """Write ``result`` to ``folder``."""
    write_json(Path(folder, "result.json"), result.to_dict())
    if isinstance(result, Study):
        save_plan(result.plan, Path(folder, "plan.json"))
