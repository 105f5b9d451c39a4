"""What the other layers use of this one, beyond its public names. It may change at any time."""

from .engines.twin import EngineCheck, check_engines
from .estimation.costs import Costed, cost_of, difference
from .estimation.intervals import estimate, estimates, leave_one_out
from .estimation.lengths import FIRST_REPLICATIONS, rarest_part
from .estimation.replicator import Replicator
from .estimation.sample import Sample
from .estimation.tally import Job
from .estimation.unseen.missed import Missed
from .estimation.unseen.stakes import widen, widen_amount
from .history import History, history
from .inputs.chain import TickChain
from .inputs.orders import ARRIVED, DELIVERED, PRODUCED
from .inputs.quantiles import same_quantile
from .inputs.streams import Stage, versions
from .rehearsal import rehearse
from .result import summarize
from .settings import Options, share_problems
from .workers.runner import Runner
