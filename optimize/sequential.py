"""The case study's separate decisions (section 5.2), as a baseline."""

from functools import partial

import numpy as np

from ..model import Instance
from .curves import straight
from .ga import Memetic
from .operators import Individual
from .rules import rule_plan
from .run import Run
from .shop import shop_of


def search(instance: Instance, run: Run) -> None:
    """Find the cells with the lowest move cost. Rules of thumb decide the rest."""
    shop = shop_of(instance, "paper").without_queues()
    curves = straight(np.zeros(shop.parts))

    def confirm(order: list[int], cells: list[int], cost: float) -> float:
        run.offer(cost, partial(rule_plan, instance, cells))
        return cost

    memetic = Memetic(shop, lambda *_: (shop, curves), confirm, run.check, 0)
    for done in memetic.evolve(
        Individual(list(range(shop.parts)), shop.packed().tolist()), 15, 5e8
    ):
        run.report("Forming cells", done)
