"""Builds HTML and SVG so that a plain string can only ever be text."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

_VOID = frozenset({"input", "link", "meta"})


@dataclass(frozen=True)
class Markup:
    source: str


Content: TypeAlias = "Markup | str | Iterable[Content] | None"


def tag(selector: str, /, *children: Content, **attributes: str | float | None) -> Markup:
    """`tag("td.number", text, data_key="a")`. An attribute that is None or False is left out."""
    name, *classes = selector.split(".")
    given = {"class": " ".join(filter(None, classes)) or None} | attributes
    listed = "".join(
        f' {key.replace("_", "-")}="{_attribute(value)}"'
        for key, value in given.items()
        if value is not None and value is not False
    )
    return Markup(f"<{name}{listed}>" + ("" if name in _VOID else f"{joined(children).source}</{name}>"))


def joined(content: Content) -> Markup:
    if isinstance(content, Markup):
        return content
    if content is None or isinstance(content, str):
        return Markup(escape(content or "", quote=False))
    return Markup("".join(joined(part).source for part in content))


def _attribute(value: str | float) -> str:
    if value is True:
        return ""
    return f"{round(value, 2):g}" if isinstance(value, float) else escape(str(value))
