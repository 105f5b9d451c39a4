"""One small history, written in the ways that systems and people write it."""

import gzip
from datetime import datetime

import pandas as pd
import pytest
from openpyxl import Workbook

from cellchain.logs import read_log
from cellchain.logs.reading import sources
from cellchain.model import InputError

HISTORY = [
    ("7", "Axle", "Saw", datetime(2031, 3, 3, 7, 0), datetime(2031, 3, 3, 8, 30)),
    ("7", "Axle", "Drill", datetime(2031, 3, 4, 13, 5), datetime(2031, 3, 4, 15, 0)),
    ("8", "Bush", "Saw", datetime(2031, 3, 14, 0, 10), datetime(2031, 3, 14, 12, 45)),
]
HEADER = "Order,Part,Machine,Start,End"


def understood(log):
    frame = log.to_frame()
    return [tuple(row) for row in frame[["part", "machine", "start", "end"]].to_numpy().tolist()]


EXPECTED = [row[1:] for row in HISTORY]


def lines(spelling="%Y-%m-%d %H:%M:%S", separator=","):
    return [
        separator.join([*names, f'"{start:{spelling}}"', f'"{end:{spelling}}"'])
        for *names, start, end in HISTORY
    ]


@pytest.fixture
def read(tmp_path):
    def call(*rows, name="log.csv", **options):
        (tmp_path / name).write_text("\n".join(rows), encoding="utf-8")
        return read_log(tmp_path / name, **options)

    return call


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "case:concept:name,case:product,org:resource,start_timestamp,time:timestamp",
        "Case ID,Part Desc.,Resource,Start Timestamp,Complete Timestamp",
        "case_id,item,resource_id,start,complete",
        " WORK ORDER ,Article no.,Work centre,Start time (local),Finished at",
        "Job,Product,Activity,Begin,Stop",
    ],
)
def test_the_usual_headings_are_recognised(read, header):
    assert understood(read(header, *lines())) == EXPECTED


def test_other_headings_are_asked_for_and_can_be_named(read):
    rows = ("Ticket,Part,Where,Start,End", *lines())
    with pytest.raises(InputError, match=r"log\.csv: .*--order and --machine.*'Ticket'"):
        read(*rows)
    with pytest.raises(InputError, match="unknown column 'Tiket'; did you mean 'Ticket'"):
        read(*rows, columns={"order": "Tiket"})
    assert understood(read(*rows, columns={"order": "ticket", "machine": "Where"})) == EXPECTED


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


def events():
    for order, part, machine, start, end in HISTORY:
        yield order, part, machine, "start", start
        yield order, part, machine, "COMPLETE", end


def test_start_and_complete_events_are_paired_in_any_order_of_rows(read):
    rows = [",".join(map(str, event)) for event in events()][::-1]
    rows += ["9,Axle,Saw,start,2031-03-20", "6,Axle,Saw,complete,2031-03-01"]
    rows += ["7,Axle,Saw,schedule,2031-03-01"]
    log = read("case_id,part,resource_id,lifecycle_id,timestamp", *rows)
    assert understood(log) == EXPECTED
    assert dict(log.reading.dropped) == {
        "starts and is never completed": 1,
        "completes what was never started": 1,
        "is no start, end or release": 1,
    }


def test_a_log_of_completions_alone_is_refused_with_the_reason(read):
    with pytest.raises(InputError, match="needs a start and an end"):
        read("Case,Activity,Timestamp", "1,Saw,2031-03-03 07:00")
    with pytest.raises(InputError, match="1 where it completes what was never started"):
        read("Case,Activity,Timestamp,Lifecycle", "1,Saw,2031-03-03 07:00,complete")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_xes(tmp_path, pack):
    text = '<?xml version="1.0"?><log xmlns="http://www.xes-standard.org/">'
    text += '<global scope="event"><string key="org:resource" value="none"/></global>'
    for name in "78":
        own = [event for event in events() if event[0] == name]
        text += "<trace>"
        for _, _, machine, kind, time in own:
            text += (
                f'<event><string key="concept:name" value="Work"/>'
                f'<string key="org:resource" value="{machine}"><int key="part" value="1"/></string>'
                f'<string key="lifecycle:transition" value="{kind}"/>'
                f'<date key="time:timestamp" value="{time.isoformat()}.000+01:00"/></event>'
            )
        text += f'<string key="concept:name" value="{name}"/>'
        text += f'<string key="product" value="{own[0][1]}"/></trace>'
    path = tmp_path / "log.xes"
    path.write_bytes(pack(f"{text}</log>".encode()))
    assert understood(read_log(path)) == EXPECTED
    other = f"{text}</log>".replace("?>", ' encoding="UTF-8"?>').replace("Saw", "Säge")
    for encoding, given in (("utf-16", None), ("cp1252", "cp1252")):
        path.write_bytes(pack(other.encode(encoding)))
        assert read_log(path, encoding=given).machines == ("Drill", "Säge")
    path.write_bytes(pack(text.encode())[:-9])
    with pytest.raises(InputError, match=r"not valid XES|damaged gzip"):
        read_log(path)


def test_a_workbook_and_a_frame(tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Export")
    for row in (["March"], [], HEADER.split(","), *HISTORY):
        sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    assert understood(read_log(tmp_path / "log.xlsx")) == EXPECTED
    frame = pd.DataFrame(HISTORY, columns=HEADER.split(","))
    assert understood(read_log(frame.set_index("Order"))) == EXPECTED
    frame["Start"] = frame["Start"].dt.tz_localize("Asia/Tokyo")
    frame = frame.reindex(range(4))
    frame.iloc[3, 1:3] = ["Axle", "Saw"]
    assert understood(read_log(frame)) == EXPECTED


def test_every_row_is_used_or_counted_by_cause(read):
    bad = [
        lines()[0],
        HEADER,
        ",Axle,Saw,2031-03-03,2031-03-04",
        "9,Axle,NA,2031-03-03,2031-03-04",
        "9,Axle,Saw,,2031-03-04",
        "9,Axle,Saw,2031-02-30,2031-03-04",
        "9,Axle,Saw,2031-03-03,9999-12-31",
        "9,Axle,Saw,2031-03-05,2031-03-04",
        "9,Axle,long,Saw,2031-03-03,2031-03-04",
    ]
    log = read("Export of 1 April", HEADER, *lines(), *bad)
    assert understood(log) == EXPECTED
    assert list(log.reading.dropped.values()) == [1] * len(bad)
    assert log.reading.rows == len(bad) + len(HISTORY)
    assert log.reading.first_dropped["has an unreadable start"] == "row 11, '2031-02-30'"


def test_a_mistyped_year_does_not_stretch_the_log(read):
    rows = [f"{n},A,Saw,2031-03-{n:02},2031-03-{n + 1:02}" for n in range(1, 30)]
    log = read(HEADER, *rows, "30,A,Saw,2013-03-01,2031-03-02")
    assert dict(log.reading.dropped) == {"is dated far from all the others": 1}


def test_names_that_differ_in_case_are_one_and_orders_may_be_numbered_by_part(read):
    rows = ["1,A,Saw,1,2", "1,B,saw ,2,3", "2,A,Saw,3,4", "2,,Drill,4,5"]
    log = read(HEADER, *rows)
    assert log.machines == ("Drill", "Saw")
    assert [log.parts[part] for part in log.part] == ["A", "B", "A"]
    assert log.flow.tolist() == [1, 1, 2]


def test_a_last_full_stop_or_full_width_letters_make_no_new_name(read):
    names = ["Saw", "Saw", "Saw.", "\uff33\uff41\uff57", "Saw 1.1", "Saw 11"]
    log = read(HEADER, *(f"{n},A,{name},{n},{n + 1}" for n, name in enumerate(names)))
    assert log.machines == ("Saw", "Saw 1.1", "Saw 11")
    assert "2 names of machines" in log.reading.assumed[-1]


def test_midnight_is_odd_only_if_other_whole_hours_are_rarer():
    for hours, odd in ((1, False), (24, True)):
        starts = pd.date_range("2031-03-03", periods=480, freq=f"{hours}h")
        table = pd.DataFrame({"Order": range(480), "Machine": "Saw", "Start": starts})
        oddities = read_log(table.assign(Hours=0.5)).reading.oddities
        assert any("exactly midnight" in text for text in oddities) == odd


def test_releases_and_due_dates(read):
    log = read(
        f"{HEADER},Released,Due date",
        "1,A,Saw,2031-03-04 08:00,2031-03-04 09:00,2031-03-03 09:00,2031-03-05",
        "2,A,Saw,2031-03-04 09:00,2031-03-04 11:00,2031-03-09 09:00,soon",
    )
    assert log.flow.tolist() == [24, 2]
    assert log.due[0] == 72
    assert sum("1 of 2 orders" in text or "'soon'" in text for text in log.reading.assumed) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("<html></html>", "no XES log"),
        ('<!DOCTYPE log [<!ENTITY a "b">]><log/>', "document type"),
        (f"{HEADER}\n1,A,Saw,early,late", "no row can be used.*row 2, 'early'"),
        (f'{HEADER}\n1,A,Saw,0,"1,200"', "'1,200' may mark thousands or decimals"),
        (f"{HEADER},Start\n1,A,Saw,1,2,3", "'Start' is there more than once"),
    ],
)
def test_what_is_no_log_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_limit_on_rows(read, monkeypatch):
    monkeypatch.setattr(sources, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="more than the limit of 2 rows"):
        read(HEADER, *lines())
