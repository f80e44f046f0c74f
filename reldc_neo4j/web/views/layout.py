"""What surrounds every page."""

from reldc_neo4j.web.drawing.evidence import STYLES
from reldc_neo4j.web.drawing.markup import Content, Markup, tag
from reldc_neo4j.web.replies import STATIC

SHARED_STYLES = [*STYLES, *(STATIC / name for name in ("sheet.css", "overview.css", "case.css"))]
_PAGE_STYLES = [*SHARED_STYLES, STATIC / "shell.css", STATIC / "desk.css"]
_KEYS = {
    "A": "Accept the answer, or the two sides as one",
    "1 – 9": "Choose that option, or mark that member",
    "N": "None of these",
    "O": "Name another node by its key",
    "X": "Keep the two sides apart, or split off the marked members",
    "R": "Run again with the verdicts so far",
    "S": "Skip to the next",
    "B": "Back to the one before",
    "U": "Take the verdict back",
    "C": "Copy the link",
    "H": "Overview",
    "Q": "Queue",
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


def page(title: str, content: Content, section: str | None = None, open_count: int | None = None) -> str:
    head: Content = [
        (tag("link", rel="stylesheet", href=f"/static/{file.name}") for file in _PAGE_STYLES),
        tag("link", rel="icon", href="/static/icon.svg"),
        tag("script", type="module", src="/static/main.js"),
    ]
    keys = tag("dl", ([tag("dt", tag("kbd", key)), tag("dd", meaning)] for key, meaning in _KEYS.items()))
    body = [
        tag("div", _top_bar(section, open_count), content, id="page"),
        tag("p", id="toast", role="status"),
        tag("div.panel", tag("h2", "Keys"), keys, id="keys", popover=True),
    ]
    return document(title, head, body)


def brand() -> Markup:
    dots = (tag("circle", cx=x, cy=y, r=3) for x, y in ((4, 11), (18, 4), (18, 18)))
    lines = tag("path", d="M18 4C10 4 12 11 4 11C12 11 10 18 18 18")
    return tag("span.brand", tag("svg", lines, dots, viewBox="0 0 22 22", aria_hidden="true"), "reldc")


def message_view(title: str, *words: Content) -> Markup:
    return tag("main.message", tag("h1", title), tag("p", words))


def _top_bar(section: str | None, open_count: int | None) -> Markup:
    badge = tag("span.badge", f"{open_count:,}") if open_count else None
    tabs = (
        tag("a", content, href=path, data_key=key, aria_current="page" if path == section else None)
        for path, key, content in (("/", "h", ["Overview"]), ("/queue", "q", ["Queue", badge]))
    )
    field = tag(
        "input",
        type="search",
        name="q",
        placeholder="Search by name or key",
        aria_label="Search",
        data_key="/",
    )
    return tag(
        "header.top",
        brand(),
        tag("nav", tabs),
        tag("form.field", field, tag("kbd", "/"), action="/search", role="search", autocomplete="off"),
        tag("button.quiet", "Run again", tag("kbd", "R"), type="button", data_command="rerun", data_key="r"),
        tag("button.quiet", "Keys", tag("kbd", "?"), popovertarget="keys", data_key="?"),
    )
