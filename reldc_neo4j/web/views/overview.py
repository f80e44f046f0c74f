"""The result in sentences, counts by status, the charts of weights and rounds, and what the model learned."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from reldc_neo4j.duplicates.auto.model_summary import RuleSummary
from reldc_neo4j.references.trained_model import ModelSummary
from reldc_neo4j.store.runs import Run
from reldc_neo4j.web.drawing.evidence_names import duplicate_evidence_name, named_reference_evidence
from reldc_neo4j.web.drawing.markup import Markup, counted, gauge, joined, panel, tag, tone
from reldc_neo4j.web.views import charts
from reldc_neo4j.web.views.layout import message_view
from reldc_neo4j.web.views.outcome import outcome_view
from reldc_neo4j.workflows.review.overview import Convergence, Overview

_LESSONS = 7
_RUNS = 6
_SCALE = "The scale is stretched at the bottom, so that small numbers show."
# The title of each histogram, and those of its two axes.
_HISTOGRAMS = {
    "references": ("How sure the links are", "Weight of the answer, from 0 to 1 (certain)", "References"),
    "duplicates": (
        "How sure the duplicates are",
        "Score of the least sure member, from 0 to 1 (certain)",
        "Clusters and pairs",
    ),
}


def overview_page(state: Overview) -> Markup:
    if not _has_results(state):
        return message_view(
            "No results yet",
            "Run ",
            tag("code", "reldc resolve"),
            " or ",
            tag("code", "reldc dedupe"),
            ", then reload.",
        )
    start = tag(
        "a.button.primary", f"Review {counted(state.open, 'decision')}", tag("kbd", "Q"), href="/queue"
    )
    opening = tag(
        "header.opening",
        tag("h1", "Overview"),
        tag(
            "div.starts",
            _audit_buttons(state),
            start if state.open else tag("p.hint", "Nothing is in doubt."),
        ),
    )
    return tag("main.sheet", opening, overview_view(state))


def _has_results(state: Overview) -> bool:
    """That `dedupe` found no duplicates, or that all are merged, is a result too."""
    return bool(state.status.choices or state.status.clusters) or state.outcome.records_compared is not None


def _audit_buttons(state: Overview) -> Iterator[Markup]:
    if any(audit.judged < audit.sampled for audit in state.audits[:1]):
        yield tag("a.button", "Go on with the audit", href="/queue?sample=1")
    for counts, words, stored in (
        ("pairs", "merges", state.status.clusters),
        ("links", "links", state.status.choices),
    ):
        if stored:
            yield tag(
                "button", f"Audit the {words}", type="button", data_command="sample", data_counts=counts
            )


def overview_view(state: Overview) -> Markup:
    runs = state.status.runs
    warning = (
        f"The latest run, {runs[0].command}, is {runs[0].state}. Its results may be partial." if runs else ""
    )
    return joined(
        [
            outcome_view(state) if _has_results(state) else tag("p.note", "There are no results yet."),
            tag("p.note", warning) if runs and runs[0].state != "finished" else None,
            (tag("p.note", str(audit)) for audit in state.audits),
            tag("div.grid", _tallies(state)),
            tag("div.grid", _panels(state)),
        ]
    )


def _tallies(state: Overview) -> Iterator[Markup]:
    by_rule: dict[str, Counter[str]] = defaultdict(lambda: Counter(resolved=0, uncertain=0, unmatched=0))
    applied = Counter[str]()
    for row in state.status.choices:
        by_rule[row.reference or "choices"][row.status or "not weighed"] += row.choices
        applied[row.reference or "choices"] += row.applied
    for rule, counts in by_rule.items():
        done = f", {applied[rule]:,} applied" if applied[rule] else ""
        yield _tally(rule, counted(counts.total(), "reference") + done, counts)
    for stored in state.status.clusters:
        groups = {
            "resolved": stored.resolved,
            "uncertain": stored.uncertain,
            "kept apart": stored.doubtful_pairs,
        }
        words = f"{counted(stored.clusters, 'cluster')} of {counted(stored.members, 'record')}"
        yield _tally(stored.rule, f"{words}, {counted(stored.doubtful_pairs, 'doubtful pair')}", groups)


def _tally(rule: str, hint: str, counts: Mapping[str, int]) -> Markup:
    figures = (
        tag("div", tag(f"dt.dotted.{tone(status)}", status), tag("dd", f"{count:,}"))
        for status, count in counts.items()
    )
    return panel(rule, hint, tag("dl.tally", figures), charts.shares(counts))


def _panels(state: Overview) -> Iterator[Markup]:
    for subject, (title, measured, what_is_counted) in _HISTOGRAMS.items():
        if counts := state.weights.get(subject):
            chart = charts.histogram(counts, measured, what_is_counted)
            yield panel(title, _SCALE, chart, charts.legend(list(counts)))
    if state.convergence and len(state.convergence.changes) > 1:
        yield _convergence(state.convergence)
    yield from map(_lessons, state.lessons)
    yield from map(_duplicate_lessons, state.duplicate_lessons)
    if state.status.runs:
        verdicts = (
            f"People have given {counted(state.status.verdicts, 'verdict')}." if state.status.verdicts else ""
        )
        yield panel("Latest runs", verdicts, _runs(state.status.runs[:_RUNS]))


def _convergence(run: Convergence) -> Markup:
    rounds = counted(len(run.changes), "round")
    words = f"The model {run.model} {'converged' if run.converged else 'had not converged'} after {rounds}."
    if run.model == "auto":
        words = f"The model auto is trained for {rounds}, and stops there."
    hint = "The largest change of any answer's weight in each round."
    return panel("How the answers settled", hint, charts.change_curve(run.changes), tag("p.legend", words))


def _lessons(learned: ModelSummary) -> Markup:
    hint = f"For {learned.reference}, from {counted(learned.cases, 'case')}"
    if learned.held_out_accuracy is not None:
        hint += f"; {learned.held_out_accuracy:.1%} right on cases that it had not seen"
    weights = named_reference_evidence({lesson.evidence: lesson.weight for lesson in learned.evidence})
    largest = max(weights.values(), default=0) or 1
    rows = (
        tag(
            "tr",
            tag("th", name, scope="row"),
            tag("td", gauge(weights[name] / largest, f"{weights[name]:.2f}")),
        )
        for name in sorted(weights, key=lambda name: -weights[name])[:_LESSONS]
    )
    head = _table_head(["what speaks for a candidate", "how much it counts"])
    return panel("What the model learned", f"{hint}.", tag("table.lessons", head, tag("tbody", rows)))


def _duplicate_lessons(learned: RuleSummary) -> Markup:
    hint = f"For {learned.rule}" + (
        f", with {counted(learned.answers, 'verdict')}." if learned.answers else "."
    )
    heads = ["what is compared", "how telling it is", "duplicates agree", "look-alikes agree"]
    if learned.answers:
        heads.append("verdicts added")
    rows = (
        tag(
            "tr",
            tag("th", duplicate_evidence_name(lesson.evidence), scope="row"),
            tag("td", gauge(lesson.separation, f"{lesson.separation:.2f}")),
            (tag("td", f"{share:.0%}") for share in (lesson.among_duplicates, lesson.among_others)),
            None if lesson.taught is None else tag("td", f"{lesson.taught:+.1f}"),
        )
        for lesson in learned.evidence[: 2 * _LESSONS]
    )
    return panel("What the model learned", hint, tag("table.rates", _table_head(heads), tag("tbody", rows)))


def _table_head(titles: Sequence[str]) -> Markup:
    return tag("thead", tag("tr", (tag("th.hint", title, scope="col") for title in titles)))


def _runs(runs: Sequence[Run]) -> Markup:
    rows = (
        tag(
            "tr",
            tag("th", run.command, scope="row"),
            tag(
                "td", tag(f"span.dotted.{'resolved' if run.state == 'finished' else 'uncertain'}", run.state)
            ),
            tag("td.hint", f"{run.started:%Y-%m-%d %H:%M %Z}" if run.started else ""),
            title=run.uid,
        )
        for run in runs
    )
    return tag("table.runs", tag("tbody", rows))
