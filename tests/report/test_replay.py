"""In a browser, the replay shows what the trace says, and answers to the mouse and the keyboard."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from plants import first_plan, part, plant

from cellchain.cli import main
from cellchain.model import InputError, generate, load_instance
from cellchain.optimize import fcfs_plan
from cellchain.report import save_replay
from cellchain.simulation import simulate
from cellchain.validation import watch

STRETCH = {"warmup": 100, "orders": 80, "seed": 4}
# What an order does after each event of a trace. After the others it is between two things.
DOING = {
    "placed": "supplier",
    "picked_up": "inbound",
    "queued": "queue",
    "started": "work",
    "setup_started": "setup",
    "setup_finished": "work",
    "hold_started": "hold",
}


@pytest.fixture
def probe(browse, tmp_path):
    """Opens a replay without its content policy, and returns what a script returns there."""

    def run(replay, script):
        save_replay(replay, tmp_path / "page.html")
        page = re.sub(r"<meta http-equiv[^>]*>", "", (tmp_path / "page.html").read_text("utf-8"))
        page += f"""<script>
            const $ = (query, root = document) => root.querySelector(query);
            const $$ = (query, root = document) => [...root.querySelectorAll(query)];
            function seek(time) {{
                $("#time").value = time;
                $("#time").dispatchEvent(new Event("input"));
            }}
            const press = (key) => document.body.dispatchEvent(
                new KeyboardEvent("keydown", {{key, bubbles: true}}));
            document.body.dataset.found = JSON.stringify((() => {{ {script} }})());
        </script>"""
        (tmp_path / "probe.html").write_text(page, "utf-8")
        dom = browse(tmp_path / "probe.html", "--dump-dom", "--window-size=1300,900")
        return json.loads(html.unescape(re.search(r'<body data-found="([^"]*)"', dom)[1]))

    return run


@pytest.fixture(scope="module")
def workshop():
    instance = load_instance("example:workshop")
    often = {"uptime": 4.5, "repair": 0.2}
    machines = [m.replace(breakdowns=m.breakdowns and often) for m in instance.machines]
    instance = instance.replace(machines=machines)
    today = fcfs_plan(instance)
    plans = [today, today.replace(dispatch={"rule": "atc", "keep_family": True})]
    return watch(instance, plans, **STRETCH)


def by_the_trace(instance, trace, time):
    """By order under way: what it does, at which machine, and whether it is late."""
    dues, orders = {each.name: each.due for each in instance.parts}, {}
    for row in trace:
        if row.time <= time and row.event not in ("paused", "resumed"):
            orders.setdefault(f"{row.part} no. {row.order}", []).append(row)
    found = {}
    for name, rows in orders.items():
        last = {row.event: row for row in rows if row.time == rows[-1].time}
        if "delivered" not in last:
            event = next((event for event in reversed(DOING) if event in last), None)
            doing = DOING.get(event, "on the way")
            at = last[event].machine if doing in ("queue", "setup", "work") else ""
            found[name] = [doing, at, time - rows[0].time > dues[rows[0].part]]
    return found


def test_each_plans_floor_shows_what_its_trace_says(workshop, probe, tmp_path):
    times = np.linspace(workshop.start + 0.01, workshop.end - 0.01, 14).tolist()
    script = f"""return {times}.map(time => {{
        seek(time);
        return $$(".floor").map(floor => [
            $$(".order", floor).filter(dot => dot.dataset.stage).map(dot =>
                [dot.textContent, dot.dataset.stage, dot.dataset.at, dot.matches(".late")]),
            $$(".closed", floor).map(group => group.dataset.machine),
        ]);
    }})"""
    shown, instance, seen = probe(workshop, script), workshop.instance, set()
    machines = [machine.name for machine in instance.machines]
    for index, plan in enumerate(workshop.plans):
        path = tmp_path / "trace.csv"
        simulate(instance, plan, replications=2, workers=1, trace=path, **STRETCH | {"orders": 200})
        trace = list(pd.read_csv(path, encoding="utf-8-sig").itertuples())
        for time, floors in zip(times, shown, strict=True):
            dots, closed = floors[index]
            found = {
                name: ["on the way", "", late]
                if stage in ("move", "outbound")
                else [stage, machines[int(at)] if at else "", late]
                for name, stage, at, late in dots
            }
            assert found == by_the_trace(instance, trace, time)
            seen |= {(stage, late) for _, stage, _, late in dots}
            day, hour = divmod(time % 168, 24)
            assert (str(machines.index("Milling")) in closed) != (day < 5 and 6 <= hour < 22)
    assert {stage for stage, _ in seen} >= {*DOING.values(), "outbound"}
    assert ("queue", True) in seen
    assert any(first != second for first, second in shown)


def test_the_controls_and_an_orders_story(workshop, probe):
    row, broken = next(
        (row, stage)
        for row, order in enumerate(workshop.orders)
        for stage in order.stages[0]
        if stage.repair and stage.start > workshop.start and stage.end - stage.start < 8
    )
    script = f"""
        const found = {{}};
        press("ArrowRight"); press("ArrowRight"); press("ArrowLeft");
        found.time = Number($("#time").value);
        press(" "); found.playing = $("#play").textContent;
        $("#play").click(); found.paused = $("#play").textContent;
        seek({sum(broken.repair) / 2});
        found.broken = $$(".server.repair", $(".floor"))
            .map(box => $("title", box.parentNode).textContent);
        $('.order[data-order="{row}"]').dispatchEvent(new MouseEvent("click"));
        found.rows = $$("#stories table").map(table => table.rows.length - 1);
        found.current = $("#stories .current").cells[1].textContent;
        found.marked = $$(".gantt").map(chart => $$(".chosen", chart).length > 0);
        return found;"""
    found = probe(workshop, script)
    ends = [s.end for order in workshop.orders for stages in order.stages for s in stages]
    placed = [order.placed for order in workshop.orders]
    assert found == {
        "time": pytest.approx(min(time for time in ends + placed if time > workshop.start)),
        "playing": "Pause",
        "paused": "Play",
        "broken": ["Milling"],
        "rows": [len(stages) for stages in workshop.orders[row].stages],
        "current": "Worked on at Milling, with a breakdown",
        "marked": [True, True],
    }


def test_one_server_of_a_pool_breaks_and_not_the_others(probe):
    pool = {"servers": 3, "breakdowns": {"uptime": 20, "repair": 1}}
    instance = plant(part("A", 2, [("M", 1)]), machines={"M": pool})
    replay = watch(instance, first_plan(instance), warmup=0, orders=60)
    broken = next(s for order in replay.orders for s in order.stages[0] if s.repair)
    script = f"""seek({sum(broken.repair) / 2});
        return [$$(".server").map(box => box.matches(".repair")),
            $("[data-machine] .state").textContent];"""
    assert probe(replay, script) == [[server == broken.server for server in range(3)], "1 broken"]


def test_names_stay_text_at_thirty_machines(probe):
    odd = [
        "</script><script>document.title='x'</script>",
        '"><img src=x>',
        "<!--",
        "W" * 200,
        "軸🚗",
    ]
    names = [*odd, *(f"M{index}" for index in range(25))]
    parts = [part(name, 0.1, [(m, 1) for m in names[i::5]], due=9) for i, name in enumerate(odd)]
    instance = plant(*parts, name=odd[0], time_unit=odd[1])
    replay = watch(instance, [first_plan(instance)] * 2, names=odd[:2], orders=30, warmup=20)
    script = """
        $("#order").value = "0"; $("#order").dispatchEvent(new Event("change"));
        const boxes = $$("[data-machine] > text:first-of-type", $(".floor"))
            .map(node => node.getBoundingClientRect());
        const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right
            && a.top < b.bottom && b.top < a.bottom;
        return [
            $$("[data-machine] title", $(".floor")).map(node => node.textContent),
            $$("h1, .plan h2").map(node => node.textContent),
            $$("img, script").length,
            boxes.some(a => boxes.some(b => meet(a, b))),
            document.documentElement.scrollWidth > innerWidth,
        ];"""
    machines, headings, elements, overlap, too_wide = probe(replay, script)
    assert sorted(machines) == sorted(names)
    assert (headings, elements, overlap, too_wide) == ([odd[0], *odd[:2]], 3, False, False)


def test_the_command_writes_a_page_that_runs_under_its_own_policy(browse, tmp_path, capsys):
    page = tmp_path / "new" / "shop.html"
    with pytest.raises(SystemExit) as stop:
        main(["watch", "example:plain-shop", "--out", str(page), "--orders", "20", "--budget", "9"])
    assert not stop.value.code
    warnings = capsys.readouterr().err
    assert "fcfs plan" in warnings
    assert "no use for: budget" in warnings
    assert re.findall(r"https?://[\w./]*", page.read_text("utf-8")) == [
        "http://www.w3.org/2000/svg"
    ]
    body = re.sub(r"(?s)<(script|style).*?</\1>", "", browse(page, "--dump-dom"))
    assert body.count('class="order"') >= 20
    assert not re.search(r"Supplier|Customer|Cell|\blate\b|closed", body)


def test_a_replay_that_is_too_long_is_refused():
    with pytest.raises(InputError, match="limited to 5,000 orders"):
        watch(generate(1), orders=10**6)
