"""Days and times of day, as workbooks store them and as people type them."""

from datetime import datetime, time, timedelta

import pytest

ON_DAYS = "machine;servers;calendar\nSaw;1;day\nCNC-1;2\nPaint booth;1"


def shift(shop, hours):
    return shop(machines=ON_DAYS, calendars=f"calendar;days;start;end\nday;Mon-Fri;{hours}")


def test_clock_times_as_workbooks_store_them_and_as_people_type_them(shop):
    typed = [
        ("weekdays", time(7, 30), time(0), "Mon-Fri 07:30 00:00"),
        ("Mon Wed", timedelta(hours=6), timedelta(hours=24), "Mon,Wed 06:00 24:00"),
        ("Sat & Sun", time(22), datetime(1900, 1, 1, 6), "Sat,Sun 22:00 06:00"),
        ("Monday through Friday", 7, 15.5, "Monday-Friday 07:00 15:30"),
        ("Mon/Tue", 0.25, 1430, "Mon,Tue 06:00 14:30"),
        ("Thu", 0.75, 1, "Thu 18:00 24:00"),
        ("Thu", 16.45, 0.3, "Thu 16:45 00:30"),
        ("Thu", "16,00", "0.30", "Thu 16:00 00:30"),
        ("daily", "7 am", "4:15 PM", "Mon-Sun 07:00 16:15"),
        ("Fri.", "12 am", "07.45", "Fri 00:00 07:45"),
    ]
    book = shop.book(machines=ON_DAYS, Shifts="Shift;Days;From;To")
    for index, (*cells, _) in enumerate(typed):
        book["Shifts"].append([None if index else "day", *cells])
    shifts = book.load().calendars[0].shifts
    assert [f"{s.days} {s.start} {s.end}" for s in shifts] == [row[3] for row in typed]


def test_a_shift_in_one_cell(shop):
    typed = shop(machines=ON_DAYS, Shifts="Shift;Days;Hours\nday;Mon-Fri;7:00 - 3:30 pm")
    assert typed == shift(shop, "07:00;15:30")


@pytest.mark.parametrize(
    ("hours", "remark"),
    [
        ("7.25;16", "7.25 is read as 07:25"),
        ("16.5;0.5", "0.5 is read as 12:00"),
        ("9;5", "a shift of 20 hours, 09:00 to 05:00"),
        ("7;16\nday;Sat;00:00;00:00", "row 3 is a shift of 24 hours"),
        ("8:00;4:30", "a shift of 20.5 hours"),
        ("2;10 pm", "a shift of 20 hours, 02:00 to 22:00"),
    ],
)
def test_hours_that_may_be_meant_otherwise_get_a_remark(shop, caplog, hours, remark):
    shift(shop, hours)
    assert remark in caplog.text


@pytest.mark.parametrize("hours", ["06:00;02:00", "6 am;2 am", "22;6", "0;24", "7.30;16.00"])
def test_plain_hours_get_none(shop, caplog, hours):
    shift(shop, hours)
    assert not caplog.messages


def test_days_off_have_no_shift(shop):
    assert shift(shop, "7;16\n;Sat;-;-\nday;Sun;Closed") == shift(shop, "7;16")


def test_hours_that_are_refused_are_not_also_said_to_be_read(shop, refused, caplog):
    assert "must be a time of day" in refused(shift, shop, "7.75;16")[0]
    assert not caplog.messages
