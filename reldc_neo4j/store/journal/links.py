"""Reads the choices that can be applied, and creates their relationships."""

import secrets
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from reldc_neo4j.applying.edges import OUTDATED, SET_ASIDE
from reldc_neo4j.applying.links import OpenChoice, Shape, is_outdated, plan_links, text_stamp
from reldc_neo4j.applying.plan import ApplySettings, Link, Remark
from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database, DeletedMeanwhileError, ResultRow, Transaction
from reldc_neo4j.store.journal.edges import count_moved, revive_twins
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, relationship_ids
from reldc_neo4j.store.templates import Statement, statement


class Linker:
    """`run` is the uid that the relationships get. A plan has none yet, unless it resumes a run."""

    def __init__(self, database: Database, config: Config, settings: ApplySettings, run: str | None) -> None:
        self._database = database
        self._config = config
        self._settings = settings
        self._run = run or ""
        self._parameters = {
            "statuses": ["resolved", "unmatched"] if settings.create_unmatched else ["resolved"],
            "properties": {name: rule.property for name, rule in config.references.items()},
            "names": {name: rule.name_properties() for name, rule in config.references.items()},
            "scopes": {name: rule.scope for name, rule in config.references.items()},
        }
        self._shapes = cache(self._read_shapes)

    def plan(self) -> tuple[list[Link], list[Remark], Counter[str]]:
        """The links, the choices that are skipped, and the number of those whose rule is gone, by rule."""
        ids = node_ids(self._database, "ReldcChoice")
        rows = read_by_ids(self._database, self._query("choices/all"), ids, **self._parameters)
        choices = self._selected(rows)
        without_rule = Counter(choice.reference for choice in choices if choice.lacks_its_rule(self._config))
        return *self._plan(choices), without_rule

    def write(self, links: Sequence[Link], transaction: Transaction) -> tuple[list[Link], list[Link]]:
        """Returns the links that it made, and those that the graph no longer bears out."""
        ids = [link.choice for link in links]
        rows = transaction.run(self._query("apply/given_choices"), only=ids, **self._parameters)
        current = {link.choice: link for link in self._plan(self._selected(rows))[0]}
        valid = [link for link in links if current.get(link.choice) == link]
        made = self._create_targets([link for link in valid if link.target is None], transaction)
        types = sorted({link.type for link in valid})
        for name in types:
            of_type = [link for link in valid if link.type == name]
            ends = [
                (link.context, link.target or made[link.choice])[:: 1 if link.outgoing else -1]
                for link in of_type
            ]
            [[created]] = transaction.run(
                statement("apply/create_links", type=name),
                run=self._run,
                choices=[link.choice for link in of_type],
                starts=[pair[0] for pair in ends],
                ends=[pair[1] for pair in ends],
                weights=[link.weight for link in of_type],
                confirmed=[link.confirmed or None for link in of_type],
                references=[link.reference for link in of_type],
                stamps=list(map(text_stamp, of_type)),
            )
            if created < len(of_type):
                raise DeletedMeanwhileError("Nodes keep being deleted during the run. Run the command again.")
        if valid:
            transaction.run(statement("apply/open_journal"), run=self._run, types=types)
        return valid, [link for link in links if current.get(link.choice) != link]

    def find_outdated(self) -> list[str]:
        """The links that were applied for a text that their context no longer has."""
        rules = {name: rule for name, rule in self._config.references.items() if self._settings.selects(name)}
        types = sorted({rule.relationship for rule in rules.values() if rule.relationship})
        ids = relationship_ids(self._database, [*types, SET_ASIDE]) if types else []
        properties = {name: rule.property for name, rule in rules.items()}
        rows = read_by_ids(self._database, statement("apply/stamped_links"), ids, properties=properties)
        return [link for link, stamp, values in rows if is_outdated(stamp, values)]

    def retire(self, links: Sequence[str], transaction: Transaction) -> int:
        """They stay under another type, for `undo`. Returns how many there were."""
        rows = transaction.run(statement("apply/retire_links"), ids=links, run=self._run)
        if rows:
            transaction.run(statement("apply/open_journal"), run=self._run, types=[OUTDATED])
        count_moved(transaction, (row["tags"] for row in rows), -1)
        revive_twins(transaction, {(row["start"], row["end"]) for row in rows})
        return len(rows)

    def _query(self, choices: str) -> Statement:
        return statement("apply/choices", choices=statement(choices))

    def _selected(self, rows: Iterable[ResultRow]) -> list[OpenChoice]:
        choices = (OpenChoice(*row) for row in rows)
        return [choice for choice in choices if self._settings.selects(choice.reference)]

    def _plan(self, choices: Iterable[OpenChoice]) -> tuple[list[Link], list[Remark]]:
        wanted = (choice for choice in choices if not choice.lacks_its_rule(self._config))
        return plan_links(wanted, self._config, self._shapes)

    def _read_shapes(self, name: str) -> Sequence[Shape]:
        query = statement("apply/shapes", type=name)
        ids = relationship_ids(self._database, name)
        return [(start, end) for start, end in read_by_ids(self._database, query, ids, PAGE, run=self._run)]

    def _create_targets(self, links: Sequence[Link], transaction: Transaction) -> dict[str, str]:
        if not links:
            return {}
        key = self._config.graph.key
        rows = transaction.run(
            statement("apply/create_targets"),
            run=self._run,
            choices=[link.choice for link in links],
            labels=[link.label for link in links],
            properties=[
                ({key: f"reldc-{secrets.token_hex(8)}"} if key else {}) | (link.properties or {})
                for link in links
            ],
        )
        return {row["choice"]: row["id"] for row in rows}


def find_retired(database: Database, run: str) -> list[str]:
    rows = read_by_ids(
        database, statement("undo/outdated_links"), relationship_ids(database, OUTDATED), run=run
    )
    return [row["id"] for row in rows]


def restore_retired(links: Sequence[str], transaction: Transaction) -> int:
    rows = transaction.run(statement("undo/restore_links"), ids=links)
    count_moved(transaction, (row["tags"] for row in rows), 1)
    revive_twins(transaction, {(row["start"], row["end"]) for row in rows})
    return len(rows)


def count_uncertain(database: Database) -> tuple[int, int]:
    """Of choices, and of clusters."""
    choices, clusters = database.read(statement("apply/uncertain"))[0]
    return choices, clusters
