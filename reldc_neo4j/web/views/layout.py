"""What surrounds every page."""

from reldc_neo4j.web.drawing.markup import Content, Markup, tag
from reldc_neo4j.web.drawing.notebook import STYLES
from reldc_neo4j.web.replies import STATIC

SHARED_STYLES = [*STYLES, *(STATIC / name for name in ("sheet.css", "overview.css", "case.css"))]
_PAGE_STYLES = [*SHARED_STYLES, *(STATIC / name for name in ("shell.css", "desk.css", "lists.css"))]
LONGEST_NAME = 60
_KEYS = {
    "A": "Accept the answer, or the two sides as one",
    "1 – 9": "Choose that option, or mark that side",
    "N": "None of these",
    "O": "Search all nodes for another answer",
    "X": "Keep the two sides apart, or split off what is marked",
    "P": "Answer all questions of this pattern at once",
    "R": "Run again with the verdicts so far",
    "S": "Skip to the next",
    "B": "Back to the one before",
    "U": "Take back the verdict that is shown with a U",
    "C": "Copy the link",
    "H": "Overview",
    "Q": "Queue",
    "V": "Verdicts",
    "/": "Search",
}


def document(title: str, head: Content, body: Content) -> str:
    metas = [
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
    ]
    root = tag(
        "html.reldc", tag("head", metas, tag("title", f"{title} · reldc"), head), tag("body", body), lang="en"
    )
    return f"<!doctype html>\n{root.source}\n"


def page(
    title: str, content: Content, by: str, section: str | None = None, open_count: int | None = None
) -> str:
    """`by` is the name under which verdicts are given until the person types another."""
    head: Content = [
        (tag("link", rel="stylesheet", href=f"/static/{file.name}") for file in _PAGE_STYLES),
        tag("link", rel="icon", href="/static/icon.svg"),
        tag("script", type="module", src="/static/main.js"),
    ]
    keys = tag("dl", ([tag("dt", tag("kbd", key)), tag("dd", meaning)] for key, meaning in _KEYS.items()))
    take_back = button("button.small", "Take back", "u", command="take-back-latest")
    body = [
        tag("div", _top_bar(by, section, open_count), content, id="page"),
        tag("p", id="toast", role="status"),
        tag("div", tag("p", role="status"), take_back, id="latest", hidden=True),
        tag("div.panel", tag("h2", "Keys"), keys, id="keys", popover=True),
    ]
    return document(title, head, body)


def brand() -> Markup:
    dots = (tag("circle", cx=x, cy=y, r=3) for x, y in ((4, 11), (18, 4), (18, 18)))
    lines = tag("path", d="M18 4C10 4 12 11 4 11C12 11 10 18 18 18")
    return tag("span.brand", tag("svg", lines, dots, viewBox="0 0 22 22", aria_hidden="true"), "reldc")


def button(selector: str, words: Content, key: str | None = None, **data: str | None) -> Markup:
    """The script reads `data`: an `action` is a verdict, and a `command` is anything else."""
    attributes = {f"data_{name}": value for name, value in data.items()}
    shown_key = tag("kbd", key.split()[0].upper()) if key else None
    return tag(selector, tag("span", words), shown_key, type="button", data_key=key, **attributes)


def link_button(words: str, key: str, href: str) -> Markup:
    """`key` may name several, of which the first is shown."""
    return tag("a.button.quiet", words, tag("kbd", key.split()[0].upper()), href=href, data_key=key)


def message_view(title: str, *words: Content) -> Markup:
    return tag("main.message", tag("h1", title), tag("p", words))


def _top_bar(by: str, section: str | None, open_count: int | None) -> Markup:
    badge = tag("span.badge", f"{open_count:,}") if open_count else None
    tabs = (
        tag("a", content, href=path, data_key=key, aria_current="page" if path == section else None)
        for path, key, content in (
            ("/", "h", ["Overview"]),
            ("/queue", "q", ["Queue", badge]),
            ("/verdicts", "v", ["Verdicts"]),
        )
    )
    field = tag(
        "input",
        type="search",
        name="q",
        placeholder="Search by name or key",
        aria_label="Search",
        data_key="/",
    )
    name = tag("input", id="by", value=by, maxlength=LONGEST_NAME, autocomplete="off")
    return tag(
        "header.top",
        brand(),
        tag("nav", tabs),
        tag("form.field", field, tag("kbd", "/"), action="/search", role="search", autocomplete="off"),
        tag("label.field.person", "Your name", name),
        button("button.quiet", "Run again", "r", command="rerun"),
        tag("button.quiet", "Keys", tag("kbd", "?"), popovertarget="keys", data_key="?"),
    )
