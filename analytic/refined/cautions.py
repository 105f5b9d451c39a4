"""Where an instance lies outside the range in which the model was checked by simulation."""

from ...model import Instance
from ...model.entities import distribution_of

_MOST_LOAD = 0.92
_MOST_OPERATION_CV = 1.5
_MOST_DEMAND_CV = 2.0


def cautions(instance: Instance) -> tuple[str, ...]:
    """A warning that names everything in ``instance`` that is beyond that range."""
    parts = instance.parts
    operation_cvs = [distribution_of(step.time).cv for part in parts for step in part.route]
    load = max(instance.loads().values())
    beyond = [
        f"{what} above {most:g} (here {value:.3g})"
        for what, value, most in (
            ("a machine load", load, _MOST_LOAD),
            ("an operation cv", max(operation_cvs), _MOST_OPERATION_CV),
            ("a demand_cv", max(part.demand_cv for part in parts), _MOST_DEMAND_CV),
        )
        if value > most * (1 + 1e-4)
    ]
    if sum(part.demand_cv == 0 for part in parts) > 1 and not any(operation_cvs):
        beyond.append("fixed operations with fixed demand gaps, whose waits depend on their timing")
    if not beyond:
        return ()
    return (
        f"The refined model was not checked for {'; '.join(beyond)}. "
        "Check its figures by simulation.",
    )
