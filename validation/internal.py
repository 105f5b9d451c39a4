"""What the other layers use of this one, beyond its public names. It may change at any time."""

from .backtesting.chance import overall, ranges_of, verdicts_of
from .backtesting.measures import Gauge, without_luck
from .backtesting.reference import simulate_logs
from .comparison import extra_costs
from .decisions.scenarios.changes import is_file
from .decisions.scenarios.paths import written
from .decisions.scenarios.result import with_base
from .decisions.search.effort import Effort
from .decisions.search.pricing import Transport
from .decisions.search.trials import Trials
from .decisions.summary import NONE_CHEAPER, kept_baseline
