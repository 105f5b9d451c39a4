"""Long times that coincide at one machine.

A pool may shrug off any one of its repairs, and have most of its waits from the few times when
several servers are down. A run can meet plenty of the first and none of the second.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy.special import gammainc

from ...inputs.chain import TickChain
from ..workloads import Workloads
from .times import RandomTime, gamma_time

# Above this cv, a time's own tail shows what two in a row would do.
_STEADY = 0.5
_NEVER = 1e-30


def overlaps(
    chain: TickChain, loads: Workloads, times: Sequence[RandomTime]
) -> Iterator[RandomTime]:
    """The times for which several of ``times`` hold a machine together.

    Those of about one length count as one kind, and meet any that are at least as long. The number
    under way is taken to be Poisson, as it is where there are servers enough.
    """
    groups: dict[tuple[int, int], list[RandomTime]] = defaultdict(list)
    for kind in times:
        if kind.machine >= 0 and kind.use != "setup":
            groups[kind.machine, -round(math.log2(kind.time.mean))].append(kind)
    under_way: dict[int, float] = defaultdict(float)
    for (machine, _), kinds in sorted(groups.items()):
        servers, pace = chain.machines[machine].servers, 1 / chain.open_shares[machine]
        rate = sum(kind.rate for kind in kinds)
        under_way[machine] += pace * chain.demand_rate * sum(k.rate * k.time.mean for k in kinds)
        kind = replace(max(kinds, key=lambda kind: kind.rate * kind.moment(2)), with_it=0)
        mean, cv, held = kind.time.mean, kind.time.cv, under_way[machine]

        # The fewest servers without which the others fall behind, and one more.
        fewest = math.floor(servers - max(pace * loads.work[machine] - held, 0)) + 1
        for count in range(max(min(fewest, servers), 2), min(fewest + 1, servers) + 1):
            if (often := rate * float(gammainc(count - 1, held))) > _NEVER:
                together = gamma_time(mean * max((1 + cv**2) / 2, 1) / count, 1)
                # The orders that hold the servers take no longer for it.
                yield replace(
                    kind, time=together, rate=often, instead=math.inf, servers=count, met=count
                )

        # An order that finds every server busy waits for one, and then takes its own time.
        at_random = kind.route or chain.planned_parts[kind.part].part.demand_cv >= 1
        often = rate * float(gammainc(servers, held))
        if kind.use == "work" and cv < _STEADY and at_random and often > _NEVER:
            length = 1 + 1 / (servers + 1)
            both = gamma_time(mean * length, math.hypot(cv, 1 - 1 / length))
            usual = mean * kind.rate / float(chain.shares[kind.part])
            yield replace(kind, time=both, rate=often, instead=usual, met=servers + 1)
