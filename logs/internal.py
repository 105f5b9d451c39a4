"""What the other layers use of this one, beyond its public names. It may change at any time."""

from .fitter import OTHER_PARTS
from .fitting.findings import listed
from .log import WEEK, Flags, groups, without_repeats
from .opening import Opening
from .period import complete_part, reuse, starting_from
from .reading.clock import When
from .reading.reader import ALL_ORDERS, Source, as_log
from .summary import LogSummary, dropped_warnings, summary_of
from .window import Window, WindowRuns, hours_in, log_of
