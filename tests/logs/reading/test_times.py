"""Dates, zones, numbers and durations in a log."""

from datetime import datetime

import pandas as pd
import pytest
from small_log import EXPECTED, HEADER, HISTORY, lines, understood

from cellchain.model import InputError


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.000+01:00",
        "%Y-%m-%dT%H:%MZ",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H.%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M:%S",
        "%A, %B %d, %Y %I:%M:%S\u202f%p",
        "%a, %d %b %Y %H:%M:%S -0500",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M",
    ],
)
def test_the_ordinary_spellings_of_dates(read, spelling):
    assert understood(read(HEADER, *lines(spelling))) == EXPECTED


def test_digits_may_be_full_width(read):
    wide = {digit: digit + 0xFEE0 for digit in b"0123456789"}
    assert understood(read(HEADER, *(line.translate(wide) for line in lines()))) == EXPECTED


def test_ambiguous_dates_are_asked_about(read):
    rows = (HEADER, *lines("%d/%m/%Y %H:%M")[:2])
    with pytest.raises(InputError, match=r"ambiguous .*'04/03/2031 13:05'.*--dates dmy"):
        read(*rows)
    assert understood(read(*rows, dates="dmy")) == EXPECTED[:2]
    assert understood(read(*rows, dates="mdy"))[1][2] == datetime(2031, 4, 3, 13, 5)
    with pytest.raises(InputError, match="the day comes first in '14/03/2031', and the month in"):
        read(HEADER, "1,A,Saw,14/03/2031,03/15/2031")
    with pytest.raises(InputError, match="day and year are ambiguous"):
        read(HEADER, *lines("%y-%m-%d %H:%M"))
    assert understood(read(HEADER, *lines("%y-%m-%d %H:%M"), dates="ymd")) == EXPECTED


def test_a_date_may_have_its_own_column_and_a_night_shift_ends_next_day(read):
    log = read("Order;Machine;Date;Start;End", "1;Saw;2031-03-03;22:00;6:30")
    assert understood(log)[0][2:] == (datetime(2031, 3, 3, 22), datetime(2031, 3, 4, 6, 30))
    header = "Order,Machine,Start date,Start time,End date,End time"
    assert read(header, "1,Saw,2031-03-03,22:00,2031-03-05,06:00").flow.tolist() == [32]


def test_shifts_stay_on_the_wall_clock_and_lengths_stay_true_when_the_clocks_change(read):
    local = [
        "1,A,Saw,2031-03-28T07:00+01:00,2031-03-28T08:00+01:00",
        "2,A,Oven,2031-03-30T01:30+01:00,2031-03-30T03:30+02:00",
        "3,A,Saw,2031-03-31T07:00+02:00,2031-03-31T08:00+02:00",
        "4,A,Oven,2031-10-26T02:45+02:00,2031-10-26T02:15+01:00",
    ]
    utc = [
        ",".join([*row[:3], *(pd.Timestamp(t).tz_convert("UTC").isoformat() for t in row[3:])])
        for row in (line.split(",") for line in local)
    ]
    for log in (read(HEADER, *local), read(HEADER, *utc, timezone="Europe/Berlin")):
        assert (log.start % 24).tolist() == [7, 1.5, 7, 2.75]
        assert log.flow.tolist() == [1, 1, 1, 0.5]
    assert "--timezone" in read(HEADER, *utc).reading.assumed[0]
    with pytest.raises(InputError, match="unknown time zone"):
        read(HEADER, *utc, timezone="../Mars")


def test_times_in_several_zones_come_to_one_clock(read):
    rows = [f"{n},A,Saw,2031-03-0{n}T07:00-05:00,2031-03-0{n}T13:00Z" for n in range(1, 5)]
    assert read(HEADER, *rows).flow.tolist() == [1] * 4


def test_times_may_be_numbers(read):
    assert read(HEADER, "1,A,Saw,30,120", time_unit="min").flow.tolist() == [1.5]
    assert understood(read(HEADER, "1,A,Saw,47910.25,47910.5"))[0][2] == datetime(2031, 3, 3, 6)
    assert understood(read(HEADER, "1,A,Saw,1930284000,1930287600"))[0][2] == datetime(
        2031, 3, 3, 6
    )


@pytest.mark.parametrize(
    ("texts", "hours"),
    [
        (["950", "1,200", "1,300.5"], [950, 1200, 1300.5]),
        (["0,5", "1,200", "1.300"], [0.5, 1.2, 1300]),
        (["0,500", "1,200"], [0.5, 1.2]),
        (["0.5", "1.200", "2"], [0.5, 1.2, 2]),
    ],
)
def test_a_column_has_one_decimal_mark(read, texts, hours):
    rows = [f'{n},A,Saw,0,"{text}"' for n, text in enumerate(texts)]
    assert read(HEADER, *rows).flow.tolist() == hours


@pytest.mark.parametrize(
    ("heading", "texts"),
    [
        ("Duration (min)", ["90", "115", "755"]),
        ("duration_in_seconds", ["5,400.0", "6,900", "45,300"]),
        ("Run time", ["1:30", "01:55:00", "0 days 12:35:00"]),
        ("Duration [mm:ss]", ["90:00", "115:00", "755:00"]),
        ("Hours", ["1,5", "1 h 55 min", "PT12H35M"]),
    ],
)
def test_a_duration_stands_for_the_start_or_the_end(read, heading, texts):
    for name, at in (("Start", 3), ("End", 4)):
        pairs = zip(HISTORY, texts, strict=True)
        rows = [f'{",".join(row[:3])},{row[at]},"{text}"' for row, text in pairs]
        rows += ["9,Axle,Saw,2031-03-05,", "9,Axle,Saw,2031-03-05,long"]
        log = read(f"Order,Part,Machine,{name},{heading}", *rows)
        assert understood(log) == EXPECTED
        assert list(log.reading.dropped) == ["has no duration", "has an unreadable duration"]


def test_a_duration_s_unit_is_never_guessed(read):
    rows = ("Order,Machine,End,Duration", "1,Saw,2031-03-03 09:00,90")
    with pytest.raises(InputError, match="'Duration' have no unit; give --time-unit"):
        read(*rows)
    assert read(*rows, time_unit="min").flow.tolist() == [1.5]
    with pytest.raises(InputError, match="or minutes and seconds"):
        read("Order,Machine,End,Minutes", "1,Saw,2031-03-03 09:00,1:30")
    with pytest.raises(InputError, match="'Minutes' has a unit and 'End' has none"):
        read("Order,Machine,End,Minutes", "1,Saw,100,30")
    assert read("Order,Machine,End,Duration", "1,Saw,100,30").start.tolist() == [70]


def test_a_start_and_an_end_go_before_a_duration_unless_that_is_named(read):
    rows = ("Order,Machine,Start,End,Duration", "1,Saw,1,5,2")
    assert read(*rows).end.tolist() == [5]
    assert read(*rows, columns={"duration": "Duration"}).end.tolist() == [3]
    assert read(*rows, columns={"duration": "Duration", "end": "End"}).start.tolist() == [3]
