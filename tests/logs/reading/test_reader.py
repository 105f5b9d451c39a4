"""A log's files, columns, rows and names."""

import gzip

import pandas as pd
import pytest
from openpyxl import Workbook
from small_log import EXPECTED, HEADER, HISTORY, lines, understood

from cellchain.logs import read_log
from cellchain.logs.reading import sources
from cellchain.model import InputError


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
