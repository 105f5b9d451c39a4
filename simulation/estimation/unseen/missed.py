"""All that a sample may have missed, as stakes of its figures and as warnings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model import Estimate
from ....model.internal import due_of
from ....runtime.arrays import Bools, Floats
from ....runtime.errors import quote
from ...inputs.orders import DELIVERED
from ..intervals import estimate, estimates
from ..sample import Sample
from .delays import Delays
from .lateness import Lateness
from .phases import Blur
from .stakes import allowance, widen_amount
from .times import plan_times

_MOST_CAUSES = 3
_WIDENED = (
    "The intervals are widened by an estimate of what it missed, and the means may be too low."
)


@dataclass(frozen=True)
class Missed:
    """The stakes of a sample's figures, by part in the chain's order.

    With ``longer``, they are those of a run with that many times the replications.
    """

    sample: Sample
    longer: float = 1

    @cached_property
    def delays(self) -> Delays:
        sample, chain = self.sample, self.sample.chain
        dues = np.array([due_of(planned_part.part) for planned_part in chain.planned_parts])
        slack = np.maximum(dues - sample.means(DELIVERED)[0], 0)
        times = [*sample.plant.times, *plan_times(chain)]
        return Delays.of(times, chain, sample.plant.workloads, self._orders, slack)

    @cached_property
    def lateness(self) -> Lateness:
        return Lateness.of(self.sample, self._weights * self._rates[2], self.longer)

    @cached_property
    def blur(self) -> Blur:
        return Blur.of(self.sample)

    @cached_property
    def lead_times(self) -> Floats:
        return self.delays.together(self.delays.own + self.delays.waits)

    @cached_property
    def delayed(self) -> Floats:
        """The stake of the share of orders that have a long wait."""
        return self.delays.together(self.delays.delayed)

    @cached_property
    def tardiness(self) -> Floats:
        return self.delays.together(self.delays.tardiness) + self.lateness.tardiness

    @cached_property
    def terms(self) -> dict[str, Floats]:
        """By cost term, the stakes in the cost of an order, by kind of time and part."""
        delays, (inbound, outbound, delay) = self.delays, self._rates
        return {
            "inbound": inbound * delays.own * delays.used_for("inbound")[:, None],
            "outbound": outbound * delays.own * delays.used_for("outbound")[:, None],
            "delay": delay * delays.tardiness,
        }

    @cached_property
    def order_costs(self) -> Floats:
        rare = self.delays.together(self._order_costs)
        stakes: Floats = rare + self._rates[2] * self.lateness.tardiness
        return stakes

    def term(self, name: str) -> float:
        """The stake of one term of the plan's cost."""
        if name not in self.terms:
            return 0.0
        rare = float(self.delays.together(self.terms[name] @ self._weights))
        return rare + self.lateness.cost * (name == "delay")

    @cached_property
    def cost(self) -> float:
        return float(self.delays.together(self._order_costs @ self._weights)) + self.lateness.cost

    @cached_property
    def tardiness_blur(self) -> Floats:
        """The blur of the time past the due date, for parts whose orders may reach that."""
        blurred: Floats = self.blur.times * (self.lateness.slack <= self.blur.reach)
        return blurred

    @cached_property
    def cost_blur(self) -> float:
        return float(self._weights * self._rates[2] @ self.tardiness_blur)

    def widen_cost(self, cost: Estimate) -> Estimate:
        return widen_amount(cost, self.cost, blur=self.cost_blur)

    def excess(self, confidence: float, precision: float) -> float:
        """The largest ratio to the precision of what rare events add to a half-width.

        For the cost, that is the whole widened half-width. It is 0 where nothing is widened.
        """
        cost, *lead_times = self._estimates(confidence)
        ratios = [
            _ratio(allowance(stake, time.half_width) / 2, precision * time.mean)
            for stake, time in zip(self.lead_times, lead_times, strict=True)
        ]
        if added := allowance(self.cost, cost.half_width):
            ratios.append(_ratio(cost.half_width + added / 2, precision * cost.mean))
        return max(ratios)

    def blurred(self, confidence: float, precision: float) -> bool:
        """Whether part of a cycle leaves a figure less precise than asked."""
        blurs = [self.cost_blur, *self.blur.times]
        figures = zip(blurs, self._estimates(confidence), strict=True)
        return any(b > max(precision * value.mean, value.half_width / 2) for b, value in figures)

    def beyond_reach(self, longer: float, confidence: float, precision: float) -> bool:
        """Whether a run that much ``longer``, if far longer, would miss as much of what matters."""
        matters = self._matters(confidence, precision)
        return longer >= 2 and bool(matters.any() and self.stays(longer)[matters].all())

    def stays(self, longer: float) -> Bools:
        """For the cost and each lead time, whether a ``longer`` run has much the same at stake."""
        later = Missed(self.sample, longer)
        return np.array([later.cost, *later.lead_times]) > 0.8 * self._stakes

    def warnings(self, confidence: float, precision: float) -> list[str]:
        """What was missed, where that widens a cost or a lead time by more than ``precision``."""
        found = []
        if self.blurred(confidence, precision):
            found.append(f"{self.blur.why} The intervals are widened for that.")
        if (matters := self._matters(confidence, precision)).any():
            found.append(" ".join([*self._rare_causes(matters), _WIDENED]))
        return found

    def causes(self) -> list[str]:
        """In words, the largest stakes of the cost."""
        if self.cost_blur >= self.cost:
            return [self.blur.why]
        return self._rare_causes(np.arange(len(self._stakes)) == 0)

    def _rare_causes(self, figures: Bools) -> list[str]:
        """In words, the largest stakes of those marked among the cost and the lead times."""
        chain, delays = self.sample.chain, self.delays
        stakes = np.column_stack([self._order_costs @ self._weights, delays.own + delays.waits])
        shares = (stakes[:, figures] / self._stakes[figures]).max(axis=1)
        causes = [
            (share, kind.missed(chain, self._orders))
            for share, kind in zip(shares, delays.kinds, strict=True)
        ]
        if figures[0] and self.lateness.cost:
            part = int((self._weights * self._rates[2] * self.lateness.tardiness).argmax())
            name, seen = quote(chain.planned_parts[part].part.name), self.lateness.seen[part]
            count = f"{seen:,.0f}" if seen else "none"
            count += ", in too few separate bunches" if seen >= 100 else ""
            text = f"Late orders of part {name} are too rare for this run, which saw {count}."
            causes.append((self.lateness.cost / self.cost, text))
        causes.sort(reverse=True)
        texts = dict.fromkeys(text for share, text in causes if share >= causes[0][0] / 4)
        return list(texts)[:_MOST_CAUSES]

    def _matters(self, confidence: float, precision: float) -> Bools:
        """For the cost and each lead time, whether it is widened by more than the precision."""
        figures = zip(self._stakes, self._estimates(confidence), strict=True)
        return np.array([allowance(s, e.half_width) / 2 > precision * e.mean for s, e in figures])

    def _estimates(self, confidence: float) -> list[Estimate]:
        sample = self.sample
        return [
            estimate(sample.cost(), confidence),
            *estimates(sample.means(DELIVERED), confidence),
        ]

    @property
    def _stakes(self) -> Floats:
        return np.array([self.cost, *self.lead_times])

    @property
    def _orders(self) -> float:
        return self.longer * self.sample.orders * len(self.sample.totals)

    @cached_property
    def _order_costs(self) -> Floats:
        costs: Floats = np.sum(list(self.terms.values()), axis=0)
        return costs

    @cached_property
    def _weights(self) -> Floats:
        return np.array([planned_part.weight for planned_part in self.sample.chain.planned_parts])

    @cached_property
    def _rates(self) -> Floats:
        """By part, the cost of a unit of time inbound, outbound and past the due date."""
        parts = self.sample.chain.planned_parts
        return np.array([(j.inbound_rate, j.outbound_rate, j.part.delay_cost) for j in parts]).T


def _ratio(value: float, target: float) -> float:
    return value / target if target else np.inf if value else 0.0
