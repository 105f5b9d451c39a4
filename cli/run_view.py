"""What `run` prints: its answers, and little else. The report has the evidence."""

from ..model.internal import full_choices, machines_by_cell
from ..report.internal import Answer, answers_of, cost_unit, remarks_of, rule_name, rules_title
from ..validation import Study
from .console import say
from .views import cell, filled_table

_MOST_ROWS = 25


def study(result: Study) -> None:
    answers = answers_of(result)
    for answer in answers:
        unit = cost_unit(result.validation.instance)
        say(f"{answer.title} ({answer.file}): {cell(answer.simulated.cost)} {unit}", "bold")
        for text in filter(None, (answer.savings, answer.instructions)):
            say(text)
        say("")
    if not answers:
        say(result.summary, "bold")
        return
    _decisions(result, answers)
    _rules(result)
    for test in (result.validation, result.refined_validation) if result.recommended else ():
        if test:
            where = "" if test.verdicts.cost == test.verdict else " on lead times"
            say(
                f"Verdict on the {test.predicted.model} model: {test.verdict}{where}. "
                f"It predicts {cell(test.predicted.cost)} for {answers[0].file}."
            )
    for remark in remarks_of(result):
        say(remark)


def _decisions(result: Study, answers: list[Answer]) -> None:
    """The first plan in full and, in brackets, where the second differs."""
    instance, first, last = result.validation.instance, answers[0].plan, answers[-1].plan
    if max(len(machines_by_cell(plan)) for plan in (first, last)) > 1:
        for answer in answers if last.cells != first.cells else answers[:1]:
            groups = machines_by_cell(answer.plan).items()
            cells = [(str(number), ", ".join(machines)) for number, machines in groups]
            title = "Cells" if last.cells == first.cells else f"Cells of {answer.file}"
            filled_table(title, ["Cell", "Machines"], cells, text=2)
    if len(instance.parts) > _MOST_ROWS:
        say(f"The report lists the plan for each of the {len(instance.parts):,} parts.")
        say("")
        return
    ours, theirs = full_choices(instance, first), full_choices(instance, last)
    rows = [
        [
            str(level + 1),
            name,
            *(
                f"{a} ({b})" if a != b else a or ""
                for (_, a), (_, b) in zip(ours[name], theirs[name], strict=True)
            ),
        ]
        for name, level in first.levels().items()
    ]
    title = f"Parts in {answers[0].file}" + (" (and with the rule)" if ours != theirs else "")
    filled_table(title, ["Priority", "Part", "Supplier", "Inbound", "Outbound"], rows, text=5)


def _rules(result: Study) -> None:
    rows = [
        (
            rule_name(result.validation.instance, rule.dispatch),
            cell(rule.cost) or "does not settle",
            cell(rule.saving),
        )
        for rule in result.rules
    ]
    if rows:
        header = ["Rule", "Cost", "Saving over the priorities"]
        filled_table(rules_title(result.validation.instance), header, rows)
