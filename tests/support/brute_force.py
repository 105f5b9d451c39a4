"""The optimum of a tiny instance by trying everything, with no code from the optimisers."""

from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
from plants import first_plan

from cellchain.analytic import evaluate
from cellchain.model.entities import mean_of


def layouts(instance):
    """Every feasible layout, in lexicographic order with the machines by name."""
    names = sorted(machine.name for machine in instance.machines)
    for cells in product(range(1, instance.cells.count + 1), repeat=len(names)):
        if max(Counter(cells).values()) <= instance.cells.max_machines:
            yield dict(zip(names, cells, strict=True))


def moved(part, cells, between):
    return sum(between(cells[a.machine], cells[b.machine]) for a, b in pairwise(part.route))


def move_cost(instance, cells):
    between = instance.cells.cost_between
    return sum(instance.weight(part) * moved(part, cells, between) for part in instance.parts)


def optimum(instance, model="paper"):
    """The least cost over all orders, layouts, suppliers and vehicles."""
    rates = {vehicle.name: vehicle.cost_rate for vehicle in instance.vehicles}
    trips = {supplier.name: supplier.travel_time for supplier in instance.suppliers}
    cells = list(layouts(instance))
    figures = [
        evaluate(instance, first_plan(instance, order), model=model).parts
        for order in permutations(part.name for part in instance.parts)
    ]
    total = np.array([move_cost(instance, layout) for layout in cells], float)
    for part in instance.parts:
        waits = [parts[part.name].wait for parts in figures]
        moves = [moved(part, layout, instance.cells.time_between) for layout in cells]
        inside = np.add.outer(waits, moves) + sum(mean_of(step.time) for step in part.route)
        least = np.inf
        for offer, (outbound, delivery) in product(part.offers, part.delivery_time.items()):
            for inbound, trip in trips[offer.supplier].items():
                arrived = max(mean_of(trip), offer.lead_time) + mean_of(trip)
                late = np.maximum(0, arrived + inside + mean_of(delivery) - part.due)
                fixed = offer.price + rates[inbound] * arrived + rates[outbound] * mean_of(delivery)
                least = np.minimum(least, fixed + part.delay_cost * late)
        total = total + instance.weight(part) * least
    return total.min()
