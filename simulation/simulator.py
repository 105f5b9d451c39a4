"""The way in to the simulation."""

from typing import Unpack

from ..model import Instance, Plan
from .result import Simulation, summarize
from .runner import Runner
from .sampler import Sampler
from .settings import Options, Settings


def simulate(instance: Instance, plan: Plan, **options: Unpack[Options]) -> Simulation:
    """Estimate a plan's long-run figures by independent replications of the whole chain.

    ``options`` are the fields of `Settings`. One seed gives one result, whatever the engine and
    wherever the replications run.
    """
    settings = Settings(**options)
    with Runner(settings) as runner:
        sampler = Sampler(instance, settings, runner)
        [sample] = sampler.begin([plan])
        return summarize(instance, sample, settings, sampler.run([sample]))
