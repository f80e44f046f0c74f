"""What a rerun changed."""

from reldc_neo4j.web.drawing.markup import Markup, counted, joined, panel, tag
from reldc_neo4j.web.links import link
from reldc_neo4j.workflows.review.rerun import Change, Rerun

_TITLES = {
    "joined": "Clusters that grew",
    "parted": "Clusters that came apart",
    "answered otherwise": "New answers",
}


def changes_page() -> Markup:
    waiting = tag("p.note.waiting", "Running again with the verdicts so far…")
    opening = tag(
        "header.opening",
        tag("h1", "What changed"),
        tag("a.button.primary", "Go on reviewing", tag("kbd", "Q"), href="/queue"),
    )
    return tag(
        "main.sheet", opening, tag("div.changes", waiting, data_source="/changes/list", aria_busy="true")
    )


def changes_view(outcome: Rerun | str) -> Markup:
    if isinstance(outcome, str):
        return tag("p.note", outcome)
    words = "" if any(outcome.counts.values()) else "No cluster and no answer changed. "
    words += f"{counted(outcome.open_after, 'decision')} in doubt, where {outcome.open_before:,} were."
    panels = []
    for what, count in outcome.counts.items():
        if listed := [change for change in outcome.changes if change.what == what]:
            hint = f"{count:,}" + (f", of which {len(listed)} are listed." if count > len(listed) else "")
            panels.append(panel(_TITLES[what], hint, tag("ol.entries", map(_line, listed))))
    return joined([tag("p.note", words), tag("div.grid", panels)])


def _line(change: Change) -> Markup:
    href = link("/decision", change.address) if change.address else None
    return tag("li", tag("a", tag("strong", change.subject), tag("span.hint", change.detail), href=href))
