"""The words that planners use. Case, spacing and punctuation never matter, nor does a plural."""

from ..tables.layout import FRACTIONS


def _list(text: str) -> tuple[str, ...]:
    return tuple(" ".join(word.split()) for word in text.split(","))


def _lists(**texts: str) -> dict[str, tuple[str, ...]]:
    return {name: _list(text) for name, text in texts.items()}


def _meanings(**texts: str) -> dict[str, str]:
    return {word: meaning for meaning, text in texts.items() for word in text.split()}


TITLES = _lists(
    settings="parameters, general, config, configuration, options",
    machines="work centers, work centres, workstations, stations, resources, equipment",
    vehicles="fleet, trucks, carriers, transport",
    suppliers="vendors, travel times, inbound",
    parts="items, products, articles, SKUs, demand, jobs",
    routes="routings, operations, process plans, processes, steps",
    offers="prices, quotes, quotations, purchasing",
    deliveries="delivery times, shipping, shipments, outbound",
    moves="transfers, movements, handling, from to, move times, move costs, transfer times, "
    "transfer costs",
    calendars="shifts, opening hours, working hours",
) | {"plan dispatch": _list("dispatch, dispatching")}
"""Other names of sheets and files, by table."""

HEADINGS = _lists(
    setting="parameter, option, name, item",
    machine="work center, work centre, WC, workstation, station, resource, equipment, "
    "machine group, machine type, work ctr, M/C",
    part="item, product, article, SKU, job, job type, part type, PN, P/N, material",
    vehicle="vehicle type, truck, carrier, transport, mode",
    supplier="vendor",
    calendar="calender, shift pattern, shift model, shift, schedule",
    servers="quantity, qty, count, number of machines, no of machines, number of servers, "
    "no of servers, machine count, parallel machines, copies, "
    "# machines, # servers, no of m/c, units",
    uptime="MTBF, MTTF, time between failures, time to failure",
    repair="MTTR, repair time, time to repair",
    setup="setup time, changeover, changeover time",
    setup_cv="changeover cv",
    setup_shape="setup distribution",
    cost_rate="cost, rate, price",
    travel_time="travel, trip, trip time, transit time, transport time, driving time, duration",
    demand_rate="demand, arrival rate, order rate, orders, rate, volume, quantity, qty",
    due="due date, due time, due in, promised lead time, quoted lead time, deadline",
    delay_cost="tardiness cost, lateness cost, late cost, cost of delay, penalty, "
    "late penalty, delay penalty",
    demand_cv="arrival cv, cv of demand",
    family="part family, product family, setup family, setup group",
    step="sequence, seq, operation sequence, op seq, operation, op, oper, position, pos, "
    "routing step, process step, stage, no, nr",
    time="run time, run, processing time, process time, proc time, operation time, op time, "
    "cycle time, cycle, CT, machining time, machine time, service time, duration",
    cv="coefficient of variation",
    shape="distribution, dist, distribution type",
    hold="hold time, holding time",
    route="variant, route variant",
    share="probability",
    price="cost, unit price, unit cost, material cost, material price, purchase price",
    lead_time="supplier lead time, LT, delivery time, preparation time",
    delivery_time="delivery, shipping time, travel time, trip time, transit time, transport time, "
    "duration",
    from_cell="origin",
    to_cell="destination",
    move_time="transfer time, travel time, transport time, handling time",
    move_cost="transfer cost, transport cost, handling cost",
    days="weekdays, working days, days of week",
    start="from, begin, opens, start time, shift start",
    end="to, until, finish, closes, end time, shift end",
    priority="rank, level",
    inbound="inbound vehicle",
    outbound="outbound vehicle",
    time_unit="unit of time, unit",
    cells="number of cells, no of cells, cell count",
    max_machines="max machines per cell, machines per cell, maximum machines, cell size",
    hours_per_day="working hours per day, working hours/day, hours/day",
    days_per_week="working days per week, working days/week, days/week",
    hours_per_week="working hours per week, working hours/week, hours/week",
    weeks_per_year="working weeks per year, working weeks/year, weeks/year",
)
"""Other headings of a column or names of a setting, the likeliest first."""

FIRST_HEADINGS = {
    "settings": {"key": "setting"},
    "machines": {"name": "machine"},
    "vehicles": {"name": "vehicle"},
    "suppliers": {"name": "supplier", "time": "travel_time"},
    "parts": {"name": "part"},
    "deliveries": {"time": "delivery_time"},
    "moves": {"from": "from_cell", "to": "to_cell", "time": "move_time", "cost": "move_cost"},
    "calendars": {"name": "calendar"},
}
"""Headings that stand in for a column ahead of those above, whatever is under them."""

NAME_WORDS = _list("no, nr, number, num, id, code, name, #")
"""These may follow the heading of a name or a step: "Part No."."""
TIME_WORDS = _list(
    "mean, average, avg, standard, std, planned, expected, estimated, est, total, net, "
    "excl, incl, vat, optional"
)
"""These may stand beside the heading of a number: "Mean run time"."""
STEP_WORDS = _list("op, operation, step")
"""With a number, these head a machine, or go before another heading: "Op1", "Op1 time"."""
STEP_LETTERS = {"m": "machine", "mc": "machine", "t": "time", "p": "time", "pt": "time"}
"""With a number, these head a column too: "M1", "T1"."""
ORDINALS = _list("op, operation, step, seq, pos, no, nr, #, s, cell, c, p, to, from")
"""These may go before the number of a step, a cell or a priority: "Op10"."""

NOTES = _list("note, comment, remark")
UNIT_WORDS = _list("unit, units, uom, currency, per, period")
"""A column of units has one of these in its heading."""
INDEX_HEADINGS = _list("index, Unnamed: 0")
SET_ASIDE = _list(
    "old, backup, bak, copy, archive, last, previous, draft, example, note, notes, alternative, "
    "scenario, unused, predicted, simulated"
)
"""A sheet or file with one of these in its name is never taken for a table."""

TIME_UNITS = _meanings(
    second="second seconds sec secs s sek sekunden",
    minute="minute minutes min mins m mn minuten minutos",
    hour="hour hours hr hrs h std stunde stunden heure heures hora horas",
    day="day days d workday workdays tag tage jour jours",
    week="week weeks wk wks w woche wochen semaine semaines",
    month="month months mo mth monat monate",
    year="year years yr yrs y annum jahr jahre",
)
SURE_UNITS = _list("min, mins, minutes, h, hr, hrs, hours, sec, secs, seconds, days")
"""Even under no heading, these can be nothing but units."""
RATES = _meanings(
    hour="hourly", day="daily", week="weekly pw", month="monthly", year="yearly annual pa"
)
BASES = _meanings(working="working work business open", calendar="calendar clock")
COUNTED = _list(
    "order, orders, job, jobs, batch, batches, lot, lots, piece, pieces, pc, pcs, unit, units, "
    "part, parts, item, items, each, ea, move, trip, operation, op, machines, servers, x, 1"
)
AMOUNTS = _list("kg, g, t, lb, lbs, m, mm, ft, m2, m3, l, box, set, pallet")
"""Units of a material."""
CURRENCIES = _meanings(
    EUR="€ eur euro euros",
    USD="usd",
    CAD="cad",
    AUD="aud",
    GBP="£ gbp",
    JPY="jpy yen",
    CNY="cny rmb yuan",
    INR="₹ inr rs",
    CHF="chf",
    SEK="sek",
    NOK="nok",
    DKK="dkk",
    PLN="pln zł",
    CZK="czk kč",
    HUF="huf",
    BRL="brl",
    MXN="mxn",
    KRW="₩ krw",
    TRY="₺ try",
    ZAR="zar",
    dollars="$ dollar dollars",
    yen_or_yuan="¥",
    crowns="kr",
)
SHARED_SIGNS = {
    "dollars": {"USD", "CAD", "AUD", "MXN"},
    "yen_or_yuan": {"JPY", "CNY"},
    "crowns": {"SEK", "NOK", "DKK"},
}
ALL_TIMES = _list(
    "all, time, times, duration, durations, value, values, figures, unit, units, note"
)
"""A title or a footnote of these words and a unit is about every time in its table."""

NOTHING = _list("-, --, ---, \u2013, \u2014, n/a, na, n.a., n.a, none, null, nan")
NO_ENTRY = (*NOTHING, *_list("no, on hand, in stock, stock, no delivery, no offer"))
DITTO = _list("\", '', \u3003, ditto")
SUMS = _list("total, totals, sum, subtotal, summe, gesamt, \u03c3, \u2211")
MEANS = _list("average, avg, mean")
FOOTNOTES = _list(
    "source, sources, note, notes, nb, updated, last updated, as of, printed, page, prepared by, "
    "created by, checked by, approved by"
)
ALWAYS_OPEN = _list("24/7, 24x7, always")
CLOSED = (*NOTHING, *_list("closed, off"))
HOLDS = _list("hold")
ALL_ROUTES = _list("all, both, *")
SHAPES = _meanings(
    gamma="gamma",
    lognormal="lognormal lognorm logn",
    exponential="exponential exp expo",
    fixed="fixed constant const deterministic det",
)
OTHER_SHAPES = _list("normal, uniform, triangular, weibull, erlang, poisson, beta")
DAYS = {
    "Mon-Fri": _list("weekdays, workdays, working days, M-F"),
    "Sat-Sun": _list("weekend, weekends"),
    "Mon-Sun": _list("daily, every day, all, all week"),
}

KINDS = _meanings(
    work="time setup uptime repair",
    time="hold travel_time due lead_time delivery_time move_time",
    work_rate="rate",
    demand="demand_rate",
    money="price move_cost",
    money_rate="cost_rate delay_cost",
    fraction=" ".join(FRACTIONS),
    count="servers cells max_machines",
    ordinal="step from_cell to_cell cell priority",
)
"""What the numbers of a column are. Work takes open time, and other times go by the clock."""
ODD_SPANS = _list("m, shift, fortnight, quarter, TMU, centiminute, ms")
"""Units of time that are not known, or not sure."""
