"""Hypothesis strategies for small, awkward instances and their plans."""

from hypothesis import strategies as st

from cellchain.model import Instance, Plan

# Few distinct values make ties, and zero is always allowed.
TIMES = st.sampled_from([1.0, 0.0, 0.1, 0.2, 0.3, 0.5, 2.0, 1.37])
COSTS = st.sampled_from([1.0, 0.0, 2.5, 10.0, 40.0, 73.0])


@st.composite
def instances(draw, *, max_parts=4, max_machines=4, max_cells=3, optional=False, names=None):
    """Instances with revisits, zero times, asymmetric moves, missing vehicles and idle machines.

    ``optional`` adds the fields beyond the paper's assumptions; ``names`` is a text strategy.
    """

    def named(prefix, most):
        if names is not None:
            return draw(st.lists(names, min_size=1, max_size=most, unique=True))
        return draw(st.permutations([f"{prefix}{i}" for i in range(draw(st.integers(1, most)))]))

    def some(options):
        return draw(st.lists(st.sampled_from(options), min_size=1, unique=True))

    def time():
        mean = draw(TIMES)
        if not optional or draw(st.booleans()):
            return mean
        shape = draw(st.sampled_from(["gamma", "lognormal"]))
        return {"mean": mean, "cv": draw(st.sampled_from([0, 0, 0.5, 1, 2])), "shape": shape}

    def moves(values):
        if draw(st.booleans()):
            return draw(values)
        return [[0 if a == b else draw(values) for b in range(count)] for a in range(count)]

    machines = [{"name": name} for name in named("M", max_machines)]
    vehicles, suppliers = named("V", 3), named("S", 3)
    count = draw(st.integers(1, max_cells))
    for machine in machines if optional else ():
        machine["servers"] = draw(st.sampled_from([1, 1, 2, 3]))
        machine["breakdowns"] = draw(st.sampled_from([None, None, {"uptime": 5, "repair": 0.5}]))
    parts = [
        {
            "name": name,
            "demand_rate": draw(st.sampled_from([1.0, 0.5, 2.0])),
            "demand_cv": draw(st.sampled_from([1, 0, 0, 0.5, 2])) if optional else 1,
            "due": draw(st.sampled_from([5.0, 0.0, 2.0, 10.0, 30.0])),
            "delay_cost": draw(COSTS),
            "route": [
                {"machine": machine["name"], "time": time()}
                for machine in draw(st.lists(st.sampled_from(machines), min_size=1, max_size=5))
            ],
            "offers": [
                {"supplier": supplier, "price": draw(COSTS), "lead_time": draw(TIMES)}
                for supplier in some(suppliers)
            ],
            "delivery_time": {vehicle: time() for vehicle in some(vehicles)},
        }
        for name in named("P", max_parts)
    ]
    work = dict.fromkeys((machine["name"] for machine in machines), 0.0)
    for part in parts:
        for step in part["route"]:
            mean = step["time"]["mean"] if isinstance(step["time"], dict) else step["time"]
            work[step["machine"]] += part["demand_rate"] * mean
    # Halving keeps fixed gaps commensurate with the times.
    busiest = max(work.values())
    while busiest > 0.85:
        busiest /= 2
        for part in parts:
            part["demand_rate"] /= 2
    return Instance(
        weighting=draw(st.sampled_from(["part", "demand"])),
        cells={
            "count": count,
            "max_machines": draw(st.integers(-(-len(machines) // count), len(machines))),
            "move_time": moves(TIMES),
            "move_cost": moves(COSTS),
        },
        machines=machines,
        vehicles=[{"name": name, "cost_rate": draw(COSTS)} for name in vehicles],
        suppliers=[
            {"name": name, "travel_time": {vehicle: time() for vehicle in some(vehicles)}}
            for name in suppliers
        ],
        parts=parts,
    )


@st.composite
def plans(draw, instance):
    """Feasible plans for ``instance``, shared levels included."""
    places = list(range(1, instance.cells.count + 1)) * instance.cells.max_machines
    levels = {}
    for part in instance.parts:
        levels.setdefault(draw(st.integers(0, len(instance.parts))), []).append(part.name)
    trips = {supplier.name: supplier.travel_time for supplier in instance.suppliers}
    choices = {}
    for part in instance.parts:
        supplier = draw(st.sampled_from([offer.supplier for offer in part.offers]))
        choices[part.name] = {
            "supplier": supplier,
            "inbound": draw(st.sampled_from(list(trips[supplier]))),
            "outbound": draw(st.sampled_from(list(part.delivery_time))),
        }
    machines = [machine.name for machine in instance.machines]
    return Plan(
        cells=dict(zip(machines, draw(st.permutations(places)), strict=False)),
        priority=[names[0] if len(names) == 1 else names for _, names in sorted(levels.items())],
        parts=choices,
    )


@st.composite
def planned(draw, **options):
    """An instance with a plan for it."""
    instance = draw(instances(**options))
    return instance, draw(plans(instance))
