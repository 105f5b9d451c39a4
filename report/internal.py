"""What the other layers use of this one, beyond its public names. It may change at any time."""

from .answers import UNVALIDATED_PLAN, Answer, answers_of, remarks_of, rules_title
from .decisions import listings
from .folder import left_by_others, paths_of, seconds_to_save
from .instructions import rule_name
from .notation import TIME_LABELS, cost_unit, dispatch_words, percent, time_uses
