"""The page leads with a true answer, stands alone, and shows users' text as text."""

import base64
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from cellchain.model.figures import amount
from cellchain.report import save
from cellchain.report.notation import number, percent


class Page(HTMLParser):
    """The elements of a page, and its text by section."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.sections, self._section = [], {}, "head"
        self.feed(html)
        self.sections = {name: " ".join(text.split()) for name, text in self.sections.items()}

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "section":
            self._section = dict(attrs)["id"]

    def handle_data(self, data):
        self.sections[self._section] = f"{self.sections.get(self._section, '')} {data}"

    def all(self, wanted):
        return [attrs for tag, attrs in self.elements if tag == wanted]


@pytest.fixture
def page(folder):
    return lambda kind: Page((folder(kind) / "report.html").read_text(encoding="utf-8"))


def texts(image):
    svg = base64.b64decode(image["src"].removeprefix("data:image/svg+xml;base64,"))
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_page_needs_no_other_file_and_explains_every_plot(kind, page):
    found = page(kind)
    assert list(found.sections)[:2] == ["head", "answer"]
    assert not found.all("script") + found.all("link")
    assert not re.search(r"url\(|@import", found.sections["head"])
    assert len(found.all("img")) == len(found.all("figcaption")) >= 4
    for image in found.all("img"):
        assert len(image["alt"]) > 30
        assert texts(image)
    assert not re.search(r"\b(nan|inf|None(?! of))\b", " ".join(found.sections.values()))
    assert not re.findall(r"[a-z]\.[A-Z][a-z]", " ".join(found.sections.values()))


def test_a_study_leads_with_its_answers_and_goes_on_to_trust_and_cause(result, page):
    study, found = result("study"), page("study")
    answer, first = found.sections["answer"], study.validation
    assert answer.startswith(f"Best fixed priorities: {amount(first.simulated.cost.mean)} for one")
    assert f"It saves {amount(study.baselines['fcfs'].saving.mean)} " in answer
    for text in (first.summary, study.refined_validation.summary, first.explanation):
        assert text in found.sections["plan"]
    assert len(found.all("img")) == 8
    for name, choice in study.plan.parts.items():
        row = f"{name} {choice.supplier} {choice.inbound} {choice.outbound}"
        assert row in found.sections["plan"]


def test_a_saving_that_is_not_known_names_the_plan_that_did_not_settle(result, tmp_path):
    study = result("study")
    baselines = {
        "paper": replace(study.baselines["paper"], saving=None),
        "sequential": replace(study.baselines["sequential"], saving=None, cost=None),
    }
    save(replace(study, baselines=baselines), tmp_path)
    plan = Page((tmp_path / "report.html").read_text(encoding="utf-8")).sections["plan"]
    assert re.search(r"call best [\d. to]+ not known: beside it, the recommended plan did", plan)
    assert "on its own does not settle not known The paper" in plan


def test_a_plan_that_simulation_did_not_choose_is_not_called_recommended(page):
    answer = page("odd").sections["answer"]
    assert "ecommended" not in answer
    assert re.match(r"Real cost of the paper model's plan: [\d.]+ per ", answer)


def test_a_run_that_does_not_settle_says_so_first_and_states_no_cost(result, page):
    found = page("unsettled")
    assert found.sections["answer"].startswith("No plan is recommended")
    assert not {"causes", "lead-times", "due-dates"} & set(found.sections)
    cost = amount(result("unsettled").validation.simulated.cost.mean)
    assert cost not in " ".join(found.sections.values())


def test_a_comparison_names_a_winner_only_if_there_is_one(result, page):
    assert page("comparison").sections["answer"].startswith("Plan 1 is the cheapest of 3")
    assert "A priority 2 1 1 B priority 1 2 1" in page("comparison").sections["differences"]
    tied = page("undecided").sections
    assert tied["answer"].startswith("Undecided")
    assert "not shown to be the cheapest" in tied["plan"]
    assert "the same decisions" in tied["differences"]
    half = page("half_settled").sections
    assert "Plan 1 does not settle" in half["answer"]
    assert amount(result("half_settled").simulated[1].cost.mean) not in half["answer"]
    assert "Plan 1 minus plan 0 not known" in half["differences"]
    assert half["plan"].startswith("Plan 2 in detail")


def test_shared_levels_empty_cells_and_warnings_are_shown(result, page):
    plan = page("validation").sections["plan"]
    assert "1 A S V V 1 B S V V" in plan
    assert "first come, first served" in plan
    assert "Left empty: 1 of the 4 cells" in plan
    assert result("bare").warnings
    assert all(text in page("bare").sections["answer"] for text in result("bare").warnings)


def test_names_stay_text_in_the_page_and_its_plots(result, page):
    found, plan = page("odd"), result("odd").plan
    for name, choice in plan.parts.items():
        assert f"{name} {choice.supplier} {choice.inbound}" in found.sections["plan"]
    assert len(found.all("img")) == 8
    labels = texts(found.all("img")[1])
    assert {name for name in plan.parts if len(name) < 20} <= set(labels)
    assert sorted(label[-2:] for label in labels if label.startswith("WW")) == ["W1", "W2"]
    assert "Time from order to delivery ($\\h$<b>時)" in labels


def test_a_large_page_is_bounded_and_says_what_it_leaves_out(folder, page):
    found = page("large")
    assert "The first 200 of 230 rows. All are in verdicts.csv." in found.sections["lead-times"]
    labels = [text for image in found.all("img") for text in texts(image)]
    for note in ("30 of 230 parts", "36 busiest of 60", "16 busiest of 20 cells"):
        assert any(note in label for label in labels)
    assert (folder("large") / "report.html").stat().st_size < 1_000_000


def test_a_page_is_silent_on_what_the_plant_does_not_have(page):
    found = page("plain_shop")
    words = " ".join([*found.sections.values(), *(t for i in found.all("img") for t in texts(i))])
    words = words.partition("cellchain ·")[2]
    absent = r"(?i)supplier|vehicle|\bcells?\b|\bdue\b|on time|material|pickup|set-up|transport"
    assert re.findall(absent, words) == []


def test_where_the_time_goes_comes_right_after_the_answer(page):
    found = page("workshop")
    assert list(found.sections)[1:3] == ["answer", "time"]
    pieces = {"Transport", "Work", "Set-up", "Repair", "Queueing", "Closed", "Moves", "Holds"}
    assert pieces <= set(texts(found.all("img")[0]))
    assert re.search(r"mean order takes under plan \d\.", found.sections["time"])
    assert "All queues rule first come, first served earliest due" in found.sections["differences"]


def test_numbers_hide_rounding_but_not_rare_events():
    assert [number(v, 1000, signed=True) for v in (1e-13, 0.01, -1234.4)] == [
        "0",
        "+0.01",
        "\N{MINUS SIGN}1,234",
    ]
    shares = (0, 0.001, 0.5, 0.999, 1)
    assert [percent(share, 0) for share in shares] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_a_browser_draws_and_prints_the_page(browse, folder, tmp_path):
    picture, printed = tmp_path / "page.png", tmp_path / "page.pdf"
    outputs = (f"--screenshot={picture}", f"--print-to-pdf={printed}", "--window-size=1000,3500")
    browse(folder("study") / "report.html", *outputs)
    pixels = (imread(picture)[..., :3] * 255).round()
    # Only the plots have areas of the refined model's blue.
    assert (pixels == (0x56, 0xB4, 0xE9)).all(axis=2).sum() > 5000
    assert 3 <= len(re.findall(rb"/Type /Page\b", printed.read_bytes())) <= 9


def test_in_a_browser_awkward_names_run_nothing_and_overflow_nothing(browse, folder, tmp_path):
    """A copy without the page's content policy, so that only the escaping protects it."""
    html = (folder("odd") / "report.html").read_text(encoding="utf-8")
    html, policies = re.subn(r"<meta http-equiv[^>]*>", "", html)
    probe = """<script>onload = () => {
        const boxes = [document.documentElement, ...document.querySelectorAll(".table")];
        document.body.dataset.wide = boxes.filter(e => e.scrollWidth > e.clientWidth).length;
        document.body.dataset.drawn = [...document.images].filter(i => i.naturalWidth).length;
    }</script>"""
    (tmp_path / "probe.html").write_text(html + probe, encoding="utf-8")
    found = Page(browse(tmp_path / "probe.html", "--dump-dom", "--window-size=900,800"))
    assert policies == 1
    assert found.all("body") == [{"data-wide": "0", "data-drawn": "8"}]
    assert found.sections["head"].startswith("<script>document.title='taken'</script>: plan")
    assert len(found.all("script")) == 1
