"""The refined model's figures for a plan."""

import numpy as np

from ...model import Instance, Plan
from ...model.journey import journeys
from ..prediction import Prediction, part_figures, prediction
from .factory import factory_of, factory_times
from .lateness import lateness, percentile
from .times import cumulants, pickup_cumulants

_PERCENTS = (50, 90, 95)


def predict(instance: Instance, plan: Plan) -> Prediction:
    """The figures of ``plan`` under ``refined``."""
    routes = journeys(instance, plan)
    trips = [journey.trip for journey in routes]
    pickups = pickup_cumulants(trips, np.array([journey.offer.lead_time for journey in routes]))
    factory = factory_of(instance)
    times = np.empty((len(routes), 3))
    step_waits = factory_times(factory, np.array([j.level for j in routes], np.int64), times)
    times += pickups + cumulants(trips) + cumulants(journey.delivery for journey in routes)
    parts = []
    for index, journey in enumerate(routes):
        waits: dict[str, float] = {}
        for step, operation in enumerate(journey.part.route, factory.starts[index]):
            waits[operation.machine] = waits.get(operation.machine, 0.0) + float(step_waits[step])
        mean, variance, third = times[index].tolist()
        time = mean + sum(journey.move_times), variance, third
        tardiness, late = lateness(time, float(journey.part.due))
        percentiles = {str(percent): percentile(time, percent) for percent in _PERCENTS}
        picked_up = float(pickups[index, 0])
        parts.append(part_figures(journey, picked_up, waits, tardiness, 1 - late, percentiles))
    return prediction("refined", routes, parts, instance.loads())
