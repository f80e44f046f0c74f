"""Verdicts with the buttons that take them back: as a list, and as notes under a question."""

from collections.abc import Collection, Sequence

from reldc_neo4j.store.graph.nodes import qualified_key
from reldc_neo4j.web.drawing.markup import Content, Markup, counted, tag
from reldc_neo4j.web.links import entity_link, link, url
from reldc_neo4j.web.views.layout import button
from reldc_neo4j.workflows.decide.record import VerdictRow
from reldc_neo4j.workflows.review.entries import DecisionAddress
from reldc_neo4j.workflows.review.log import LoggedVerdict, VerdictGroup

_GROUPS_ON_A_PAGE = 50
_VERDICTS_OF_A_GROUP = 100
_NOTES_UNFOLDED = 2


def summary(rows: Sequence[VerdictRow]) -> str:
    return f"{rows[0]}{_and_more(len(rows) - 1)}"


def verdicts_page(groups: Sequence[VerdictGroup], text: str, page: int) -> Markup:
    """`text` is what the list was narrowed by. Pages count from 1."""
    last_page = max(-(-len(groups) // _GROUPS_ON_A_PAGE), 1)
    page = min(max(page, 1), last_page)
    shown = groups[(page - 1) * _GROUPS_ON_A_PAGE : page * _GROUPS_ON_A_PAGE]
    total = sum(len(group.verdicts) for group in groups)
    label = "Narrow by name, key, person or id"
    field = tag("input", type="search", name="q", value=text, placeholder=label, aria_label=label)
    opening = tag(
        "header.opening",
        tag("div", tag("h1", "Verdicts"), tag("p.hint", f"{counted(total, 'verdict')}, newest first")),
        tag("form.field.narrowing", field, action="/verdicts", autocomplete="off"),
    )
    nothing = tag("p.note", f"No verdict fits “{text}”." if text else "No verdict has been given yet.")
    pager = tag(
        "nav.starts",
        tag("a.button", "Newer", href=url("/verdicts", q=text, page=page - 1)) if page > 1 else None,
        tag("a.button", "Older", href=url("/verdicts", q=text, page=page + 1)) if page < last_page else None,
    )
    return tag("main.sheet", opening, tag("div.panel", verdict_list(shown)) if shown else nothing, pager)


def verdict_list(groups: Sequence[VerdictGroup]) -> Markup:
    return tag("ol.verdicts", (tag("li", _group(group)) for group in groups))


def verdict_notes(groups: Sequence[VerdictGroup], answering: Collection[str]) -> Content:
    """Those that answer the question come first, and the key U belongs to the newest of them."""
    answers = [group for group in groups if _rows_among(group, answering)]
    others = [group for group in groups if not _rows_among(group, answering)]
    notes = [
        _note(group, _rows_among(group, answering), "u" if group is answers[0] else None) for group in answers
    ]
    notes += [_note(group, [verdict.row for verdict in group.verdicts], None) for group in others]
    folded = notes[_NOTES_UNFOLDED:]
    if not folded:
        return notes
    heading = tag("summary.hint", f"{counted(len(folded), 'more answer')} on this cluster")
    return [notes[:_NOTES_UNFOLDED], tag("details.more-notes", heading, folded)]


def _rows_among(group: VerdictGroup, uids: Collection[str]) -> list[VerdictRow]:
    return [verdict.row for verdict in group.verdicts if verdict.row.uid in uids]


def _note(group: VerdictGroup, rows: Sequence[VerdictRow], key: str | None) -> Markup:
    words = f"{group.by} decided on {group.at:%Y-%m-%d} that {summary(rows)}."
    return tag("div.note.verdict", tag("p", words), _take_back_buttons(group, rows, key))


def _group(group: VerdictGroup) -> Content:
    first, *others = group.verdicts
    author = f"{group.by} (a language model)" if first.row.by_model else group.by
    line = tag(
        "div.verdict",
        tag("p", _sentence(first), _and_more(len(others))),
        tag("span.hint", f"{author} · {group.at:%Y-%m-%d %H:%M %Z}"),
        _take_back_buttons(group, [verdict.row for verdict in group.verdicts]),
    )
    if not others:
        return line
    singly = [
        tag("div.verdict", tag("p", _sentence(verdict)), _take_back_button("Take back", [verdict.row]))
        for verdict in group.verdicts[:_VERDICTS_OF_A_GROUP]
    ]
    unlisted = len(group.verdicts) - len(singly)
    rest = tag("p.hint", f"Narrow the list of verdicts to find the other {unlisted:,}.") if unlisted else None
    return [line, tag("details", tag("summary.hint", "Show them one by one"), singly, rest)]


def _take_back_buttons(group: VerdictGroup, rows: Sequence[VerdictRow], key: str | None = None) -> Content:
    """The first takes back the rows that are shown. A second is offered if more were given with them."""
    if len(rows) == group.size:
        words = "Take back" if group.size == 1 else f"Take back all {group.size:,}"
        return _take_back_button(words, rows, key)
    whole = button(
        "button.small", f"Take back all {group.size:,} given together", command="take-back", group=group.id
    )
    return [
        _take_back_button("Take back" if len(rows) == 1 else f"Take back these {len(rows):,}", rows, key),
        whole,
    ]


def _take_back_button(words: str, rows: Sequence[VerdictRow], key: str | None = None) -> Markup:
    return button("button.small", words, key, command="take-back", uids=" ".join(row.uid for row in rows))


def _sentence(verdict: LoggedVerdict) -> Content:
    """With links to the entities of two nodes, or to the decision on a reference."""
    row = verdict.row
    nodes = sorted(verdict.nodes.items(), key=lambda node: node[1].key)
    if row.verdict in ("same", "different") and len(nodes) == 2:
        a, b = (tag("a.text", str(name), href=entity_link(node, name)) for node, name in nodes)
        return [a, " and ", b, " are ", tag("strong", "the same" if row.verdict == "same" else "different")]
    if row.verdict in ("option", "none") and nodes:
        holder, name = nodes[0]
        address = DecisionAddress(
            "reference", [qualified_key(holder, name)], row.reference, row.position, [holder]
        )
        return tag("a.text", str(row), href=link("/decision", address))
    return str(row)


def _and_more(count: int) -> str:
    return f", with {counted(count, 'more verdict')}" if count else ""
