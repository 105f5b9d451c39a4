"""Findings in plain sentences."""

from collections.abc import Mapping, Sequence

from ..analytic import Prediction
from ..model import Estimate
from ..model.internal import amount
from ..runtime.words import joined
from .verdicts import Tested, Verdict

UNSETTLED = "The simulation does not settle, so the plan has no long-run cost that can be stated."

_ASSUMPTIONS = {
    "pickup": "that a pickup takes the longer of the mean trip and the lead time, although a late "
    "vehicle costs time and an early one saves none",
    "queueing": "that work is exponential and reaches every machine as a Poisson stream, although "
    "the flow out of a machine is seldom Poisson",
    "lateness": "that only the mean order can be late, although many orders are late even where "
    "the mean one is on time",
}


def interval(value: Estimate) -> str:
    return f"{amount(value.mean)} ({amount(value.low)} to {amount(value.high)})"


def verdict_sentence(
    predicted: Prediction, cost: Estimate, verdicts: Tested[Verdict], tolerance: float
) -> str:
    """Whether the prediction holds, and the costs."""
    model, band = f"The {predicted.model} model", f"{100 * tolerance:g}%"
    costs = f"It predicts a cost of {amount(predicted.cost)}; simulation gives {interval(cost)}."
    if which := _figures(verdicts, "differs"):
        return f"{model} differs from simulation by more than {band} in {which}. {costs}"
    if which := _figures(verdicts, "inconclusive"):
        return (
            f"Simulation cannot tell whether the {predicted.model} model is within {band} for "
            f"{which}; more replications may decide it. {costs}"
        )
    return (
        f"{model} agrees with simulation to within {band} in the cost and every lead time. {costs}"
    )


def cause_sentence(causes: Mapping[str, Estimate], rounding: float, ignored: Sequence[str]) -> str:
    """Which of the paper's assumptions costs most. What ``rounding`` explains is no cause.

    ``ignored`` are the fields of the factory for which the model has no place.
    """
    clear = {
        name: cause
        for name, cause in causes.items()
        if abs(cause.mean) > max(cause.half_width, rounding)
    }
    if not clear:
        return "None of the paper's assumptions has a cost that stands out from the noise."
    name = max(clear, key=lambda name: abs(clear[name].mean))
    effect = "hides" if clear[name].mean > 0 else "overstates the cost by"
    ends = sorted(map(abs, (clear[name].low, clear[name].high)))
    size = f"{effect} {interval(Estimate(abs(clear[name].mean), *ends))}"
    start = "The largest clear cause of the paper model's error is"
    if name == "ignored":
        return f"{start} what it ignored, which {size}. It has no place for {joined(ignored)}."
    sentence = f"{start} {name}, which {size}. The model assumes {_ASSUMPTIONS[name]}."
    if name != "pickup" and ignored and "ignored" not in causes:
        sentence += f" This cause includes what it ignored: {joined(ignored)}."
    return sentence


def _figures(verdicts: Tested[Verdict], wanted: Verdict) -> str:
    count = sum(verdict == wanted for verdict in verdicts.lead_time.values())
    found = ["the cost"] if verdicts.cost == wanted else []
    if count:
        found.append(f"{count} of {len(verdicts.lead_time)} lead times")
    return " and ".join(found)
