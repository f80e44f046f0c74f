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
    """Stays open, and writes nothing. Threads may share it: their questions run side by side."""

    def __init__(self, connection: Connection, config: Config, *, progress: Progress = SILENT) -> None:
        if not config.duplicates and not config.references:
            raise ConfigError(
                "The configuration has no [duplicates] or [references] rule. `reldc init` writes them."
            )
        database = as_database(connection)
        check_format(database)
        self._config = config
        self._progress = progress
        self._duplicates = DuplicateMatcher(database, config, progress) if config.duplicates else None
        self._references = ReferenceMatcher(database, config, progress) if config.references else None
        # Questions take neither lock.
        self._refreshing = threading.Lock()
        self._adding = threading.Lock()
        self._added_during_refresh: list[str] | None = None

    def refresh(self, *, progress: Progress | None = None) -> None:
        """Takes in every change. It reads all nodes of the rules, and for references the whole graph.

        Meanwhile, other threads are answered from what was read before.
        """
        progress = progress or self._progress
        with self._refreshing:
            added = self._added_during_refresh = list[str]()
            try:
                duplicates = self._duplicates.refreshed(progress) if self._duplicates else None
                references = self._references.refreshed(progress) if self._references else None
                with self._adding:
                    _add_to([duplicates, references], added)
                    self._duplicates = duplicates
                    self._references = references
            finally:
                self._added_during_refresh = None

    def add(self, element_ids: str | Iterable[str]) -> None:
        """Takes in nodes that were created or changed since it opened."""
        nodes = [element_ids] if isinstance(element_ids, str) else list(element_ids)
        with self._adding:
            _add_to([self._duplicates, self._references], nodes)
            if (added := self._added_during_refresh) is not None:
                added.extend(nodes)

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
        return self._references.resolve(name, values, links_of(neighbours), count)


def _add_to(matchers: list[DuplicateMatcher | ReferenceMatcher | None], nodes: list[str]) -> None:
    for matcher in matchers:
        if matcher and nodes:
            matcher.add(nodes)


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
