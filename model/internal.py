"""What the other layers use of this one, beyond its public names. It may change at any time."""

from . import limits
from .calendars import DAY, WEEK, WEEKDAYS, open_share, open_spans
from .changeovers import change_rates
from .checks import overload_in
from .entities import (
    distribution_of,
    due_of,
    family_of,
    holds_of,
    mean_of,
    routes_of,
    stretch_of,
    visits_of,
    work_of,
)
from .figures import PERCENTS, TERMS, TIME_USES, UNSAVED, Result, amount, frame
from .files.forms import holds_data, read_instance
from .files.habits.units import colon_time, unit_of, words_of
from .files.habits.units import terms_of as quantity_terms
from .files.sheets.stream import stream_rows
from .files.tables.values import readings
from .files.tables.writing import write_results
from .files.text import unreadable
from .instance import cells_of, fcfs_loads, open_shares, setup_warnings, terms_of
from .plan import RULES, Rule, feed_bonus, full_choices, machines_by_cell
from .planned_part import PlannedPart, PlannedRoute, planned_parts
from .units import KNOWN_UNITS, seconds_in
