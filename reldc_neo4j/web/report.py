"""The report as one HTML file that needs no script and nothing from outside."""

from pathlib import Path

from reldc_neo4j.config import Config
from reldc_neo4j.files.export import open_atomically
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection
from reldc_neo4j.web.drawing.markup import Markup, counted, tag
from reldc_neo4j.web.drawing.notebook import inline_styles
from reldc_neo4j.web.views.case import case_view, evidence_view
from reldc_neo4j.web.views.layout import SHARED_STYLES, brand, document
from reldc_neo4j.web.views.overview import overview_view
from reldc_neo4j.workflows.review.report import Report, read_report

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def write_report(
    connection: Connection,
    config: Config | None,
    output: str | Path,
    *,
    calls: int = 10,
    progress: Progress = SILENT,
) -> Report:
    """Writes the overview and the first `calls` decisions of the review queue.

    Changes nothing in the graph.
    """
    with open_atomically(Path(output)) as stream:
        report = read_report(connection, config or Config(), calls, progress)
        head = [
            tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
            inline_styles(SHARED_STYLES),
        ]
        stream.write(document("Report", head, _report_view(report)))
    return report


def _report_view(report: Report) -> Markup:
    calls = [
        tag("article.call", case_view(call.case), evidence_view(call.case, call.evidence))
        for call in report.calls
    ]
    which = f"The first {len(calls):,} of {counted(report.overview.open, 'doubtful decision')}."
    return tag(
        "main.sheet",
        tag(
            "header.opening",
            tag("div", brand(), tag("h1", "Report")),
            tag("p.hint", f"{report.made:%Y-%m-%d %H:%M %Z}"),
        ),
        overview_view(report.overview),
        [tag("header.opening", tag("h1", "The closest calls"), tag("p.hint", which)), calls]
        if calls
        else None,
    )
