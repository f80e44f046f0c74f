"""Loads the statements in `cypher/` and fills in the names that Cypher cannot take as parameters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reldc_neo4j.errors import DataError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it beside the package.
CYPHER_FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}")
_INCLUSION = re.compile(r"\{\{>([\w/]+)\}\}")


@dataclass(frozen=True)
class Statement:
    """Cypher text in which every name from the user is quoted."""

    text: str
    tolerates_unreadable: bool = False  # its reader knows what to do with an `UnreadableValue`

    def tolerating_unreadable(self) -> "Statement":
        return Statement(self.text, tolerates_unreadable=True)


def quote(name: str) -> str:
    """A label, type or property name as a Cypher identifier."""
    if not name or "\0" in name:
        raise DataError(f"{name!r} cannot name a label, relationship type or property in Neo4j.")
    # Neo4j decodes \uXXXX before it parses, so a backslash could otherwise spell a backtick.
    # Every backslash is escaped, because a bare one would disarm the escape that follows it.
    return "`" + name.replace("`", "``").replace("\\", "\\u005C") + "`"


def all_labels(labels: Iterable[str]) -> Statement:
    """`:A:B`, or nothing for no labels."""
    return Statement("".join(f":{quote(label)}" for label in labels))


def any_of(names: str | Iterable[str]) -> Statement:
    """`A|B`, for labels or relationship types."""
    return Statement("|".join(map(quote, [names] if isinstance(names, str) else names)))


@cache
def _template(name: str) -> str:
    """With the file for each `{{>name}}` put in."""
    text = (CYPHER_FOLDER / f"{name}.cypher").read_text(encoding="utf-8")
    return _INCLUSION.sub(lambda inclusion: _template(inclusion[1]), text)


def statement(template: str, /, **fillings: str | Statement) -> Statement:
    """`cypher/<template>.cypher` with each `{{placeholder}}` filled. Strings are quoted as identifiers."""

    def fill(placeholder: re.Match[str]) -> str:
        filling = fillings[placeholder[1]]
        return filling.text if isinstance(filling, Statement) else quote(filling)

    return Statement(_PLACEHOLDER.sub(fill, _template(template)))
