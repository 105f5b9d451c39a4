"""One small history, for tests to write in the ways that systems and people do."""

from datetime import datetime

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
