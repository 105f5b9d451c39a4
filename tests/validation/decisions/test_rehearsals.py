"""What a child process compiles on a first run is what real work needs."""

import subprocess
import sys

SCRIPT = """
import gc
from numba.extending import is_jitted
from cellchain.model import load_instance
from cellchain.optimize import fcfs_plan, optimize
from cellchain.simulation import simulate
from cellchain.validation.decisions.rehearsals import REHEARSALS

def loaded():
    return {(f.__name__, s) for f in filter(is_jitted, gc.get_objects()) for s in f.signatures}

for rehearsal in REHEARSALS:
    rehearsal()
rehearsed = loaded()
plant = load_instance("example:workshop")
optimize(plant)
plan = fcfs_plan(plant).replace(dispatch={"rule": "atc", "keep_family": True})
simulate(plant, plan, orders=500, warmup=100, replications=2, workers=1)
print(len(rehearsed) > 5, sorted(name for name, _ in loaded() - rehearsed))
"""


def test_a_full_shop_floor_needs_no_code_that_was_not_rehearsed():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True) == "True []\n"
