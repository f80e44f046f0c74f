"""The object that an application keeps open."""

import threading
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.match.duplicates import DuplicateMatcher
from reldc_neo4j.workflows.match.records import Match, Neighbour, ResolvedText, links_of
from reldc_neo4j.workflows.match.references import ReferenceMatcher


class Matcher:
    """Stays open, and writes nothing. Threads may share it; their calls take turns."""

    def __init__(self, connection: Connection, config: Config, *, progress: Progress = SILENT) -> None:
        database, self._config, self._lock = as_database(connection), config, threading.Lock()
        if not config.duplicates and not config.references:
            raise ConfigError(
                "The configuration has no [duplicates] or [references] rule. `reldc init` writes them."
            )
        check_format(database)
        self._duplicates = DuplicateMatcher(database, config, progress) if config.duplicates else None
        self._references = ReferenceMatcher(database, config, progress) if config.references else None
        matchers: list[DuplicateMatcher | ReferenceMatcher | None] = [self._duplicates, self._references]
        self._open = [matcher for matcher in matchers if matcher]

    def refresh(self) -> None:
        """Takes in every change. It reads all nodes of the rules, and for references the whole graph."""
        with self._lock:
            for matcher in self._open:
                matcher.refresh()

    def add(self, element_ids: str | Iterable[str]) -> None:
        """Takes in nodes that were created or changed since it opened."""
        nodes = [element_ids] if isinstance(element_ids, str) else list(element_ids)
        with self._lock:
            for matcher in self._open:
                matcher.add(nodes)

    def match(
        self,
        values: str | Mapping[str, Any],
        neighbours: Sequence[Neighbour] = (),
        *,
        rule: str | None = None,
        labels: Sequence[str] = (),
        count: int = 3,
    ) -> list[Match]:
        """The duplicates of a new node, the likeliest first. A text stands for the first property in `match`.

        `rule` is needed if there are several, and `labels` if the node's own labels are evidence.
        """
        name = _checked_rule("duplicates", self._config.duplicates, rule, count)
        assert self._duplicates is not None
        with self._lock:
            return self._duplicates.match(name, values, links_of(neighbours), labels, count)

    def resolve(
        self,
        values: str | Mapping[str, Any],
        neighbours: Sequence[Neighbour] = (),
        *,
        rule: str | None = None,
        count: int = 3,
    ) -> list[ResolvedText]:
        """What each text of a new node means. `values` are its properties, or just one text."""
        name = _checked_rule("references", self._config.references, rule, count)
        assert self._references is not None
        with self._lock:
            return self._references.resolve(name, values, links_of(neighbours), count)


def _checked_rule(section: str, rules: Collection[str], name: str | None, count: int) -> str:
    if count < 1:
        raise ConfigError("The count must be 1 or more.")
    if not rules:
        other = "resolve" if section == "duplicates" else "match"
        raise ConfigError(f"The configuration has no [{section}] rule. Its rules are asked by `{other}`.")
    if name is None and len(rules) > 1:
        raise ConfigError(f"Name one of the rules: {', '.join(rules)}.")
    if name is not None and name not in rules:
        raise ConfigError(f"There is no [{section}.{name}].{suggestion(name, rules)}")
    return name or next(iter(rules))
