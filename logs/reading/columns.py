"""Which column of a log is which."""

import re
from collections.abc import Mapping, Sequence

from ...model import InputError
from ...runtime.errors import quote, unknown

_AT = ("timestamp", "datetime", "time", "at", "ts", "", "date", "on")
_OF = ("", "id", "no", "nr", "number", "name", "code", "key", "desc", "description")
_UNITS = ("s", "sec", "seconds", "min", "mins", "minutes", "h", "hrs", "hours", "days")
_IN = ("", *_UNITS, *(f"in{unit}" for unit in _UNITS))


def _spellings(stems: str, endings: Sequence[str]) -> list[str]:
    return [stem + ending for stem in stems.split() for ending in endings]


# For each role its headings, the best first.
_HEADINGS = {
    "order": _spellings(
        "caseconcept case order workorder productionorder shoporder manufacturingorder wo job lot "
        "trace batch auftrag",
        _OF,
    ),
    "machine": _spellings(
        "machine workcenter workcentre workstation station equipment orgresource resource "
        "maschine arbeitsplatz",
        _OF,
    ),
    "activity": _spellings("concept activity operation task process step", _OF),
    "part": _spellings("part product item article sku material producttype parttype artikel", _OF),
    "start": _spellings("actualstart start started begin beginn operationstart", _AT)
    + _spellings("time date timestamp", ["start", "started"]),
    "end": _spellings(
        "actualend actualfinish end ended complete completed completion finish finished stop "
        "operationend ende",
        _AT,
    )
    + _spellings("time date timestamp", ["end", "finished", "completed"]),
    "duration": [
        *_spellings("duration actualduration processingtime runtime worktime elapsed dauer", _IN),
        *_spellings("actual run", ["hours", "minutes"]),
        *("hours", "minutes"),
    ],
    "time": ["timetimestamp", "timestamp", "eventtime", "eventtimestamp", "datetime", "time"],
    "event": [
        *_spellings("lifecycletransition lifecycle transition", ["", "id"]),
        *("eventtype", "event", "status", "registrationtype"),
    ],
    "instance": ["conceptinstance", "activityinstanceid", "activityinstance", "step"],
    "released": _spellings("released release orderreleased placed arrival arrived created", _AT)
    + _spellings("order", ["date", "time"]),
    "due": _spellings("due deadline promised", _AT),
    "date": ["date", "day", "datum"],
}
TIMES = ("start", "end", "time", "released", "due")
FLAGGED = ("order", "machine", "part", "duration", "event", *TIMES)
"""The roles whose column a user can name."""
_SPAN = ("start", "end", "duration")
_KNOWN = {heading for headings in _HEADINGS.values() for heading in headings}
_REMARK = re.compile(r"\(.*\)$|\[.*\]$")
_MOST_LISTED = 20


def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


def _keys(heading: str) -> list[str]:
    """A heading as it is, without a remark such as (UTC), and without the prefix of a case's."""
    bare = _key(_REMARK.sub("", heading.strip()) or heading)
    of_case = re.match(r"\(?case[:)]", heading, re.IGNORECASE)
    own = bare.removeprefix("case")
    return [_key(heading), bare, *([own] if of_case and own != "conceptname" else [])]


def is_wanted(heading: str, named: Mapping[str, str]) -> bool:
    """Whether a column with this heading may be read."""
    return not _KNOWN.isdisjoint(_keys(heading)) or _key(heading) in map(_key, named.values())


def find_columns(headings: Sequence[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    """The column of each role. A time may have two: its date, and its time of day."""
    keys = [_keys(heading) for heading in headings]
    found = {role: [_position(headings, name)] for role, name in named.items()}
    taken = {columns[0] for columns in found.values()}
    for role, known in _HEADINGS.items():
        if role == "duration" and "start" in found and "end" in found:
            continue
        free = [i for i in range(len(keys)) if i not in taken or role in ("activity", "instance")]
        fits = list(dict.fromkeys(i for name in known for i in free if name in keys[i]))
        if fits and role not in found:
            found[role] = fits[:1]
            if [keys[i][0] for i in free].count(keys[fits[0]][0]) > 1:
                raise InputError(f"the column {quote(headings[fits[0]])} is there more than once")
            taken.add(fits[0])
        if role in TIMES and role in found:
            found[role][:0] = [i for i in fits if keys[i][1].endswith("date") and i not in taken][
                :1
            ]
    return _one_form(found, headings, named)


def _position(headings: Sequence[str], name: str) -> int:
    if name in headings:
        return headings.index(name)
    keys = [_key(heading) for heading in headings]
    if _key(name) and _key(name) in keys:
        return keys.index(_key(name))
    raise InputError(unknown("column", name, filter(None, headings)))


def _one_form(
    found: dict[str, list[int]], headings: Sequence[str], named: Mapping[str, str]
) -> dict[str, list[int]]:
    """The columns of a row for each operation, or those of start and complete events."""
    if "machine" not in found and "activity" in found:
        found["machine"] = found["activity"]
    if "start" in found and "time" in found and not {"event", "duration"} & named.keys():
        found.setdefault("end", found["time"])
    span = [role for role in _SPAN if role in found]
    span = sorted(span, key=lambda role: role not in named)[:2]
    by_rows = "event" not in named and (len(span) == 2 or "time" not in found)
    if len(span) < 2:
        span = ["start", "end"]
    for role in {*_SPAN, "time", "event", "instance"} - set(span) if by_rows else _SPAN:
        found.pop(role, None)
    needed = ("order", "machine", *(span if by_rows else ("time", "event")))
    if missing := [role for role in needed if role not in found]:
        listed = ", ".join(map(quote, list(filter(None, headings))[:_MOST_LISTED]))
        if missing == ["event"]:
            raise InputError(
                "a row has one time, but an operation needs a start and an end; name two of "
                "--start, --end and --duration, or with --event the column that says whether a "
                f"row is a start or an end. The headings are {listed}"
            )
        flags = " and ".join(f"--{role}" for role in missing)
        raise InputError(
            f"no column was recognised for the {' or the '.join(missing)}; give its heading with "
            f"{flags}. The headings are {listed}"
        )
    day = found.pop("date", [])
    for role in ("start", "end", "time"):
        if len(found.get(role, ())) == 1:
            found[role] = day + found[role]
    return found
