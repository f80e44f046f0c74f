"""What the database holds, and whether a configuration fits it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reldc_neo4j.config import GraphSettings
from reldc_neo4j.errors import ConfigError, DatabaseError, suggestion
from reldc_neo4j.store.database import Database, ResultRow
from reldc_neo4j.store.templates import all_labels, statement

_SAMPLE = 10_000


@dataclass(frozen=True)
class Schema:
    """The user's labels and relationship types, without the tool's own."""

    labels: list[str]
    types: list[str]
    node_count: int

    def evidence_types(self, settings: GraphSettings) -> list[str]:
        wanted = settings.relationships
        return [name for name in self.types if wanted is None or name in wanted]

    def require_label(self, label: str, section: str) -> None:
        if label not in self.labels:
            raise ConfigError(f"[{section}]: no node has the label {label!r}.{hint_at(label, self.labels)}")

    def require_type(self, name: str, section: str) -> None:
        if name not in self.types:
            raise ConfigError(
                f"[{section}]: no relationship has the type {name!r}.{hint_at(name, self.types)}"
            )


def read_schema(database: Database) -> Schema:
    row = database.read(statement("schema/names"))[0]
    return Schema(
        sorted(label for label in row["labels"] if not label.startswith("Reldc")),
        sorted(name for name in row["types"] if not name.startswith("RELDC_")),
        row["nodes"],
    )


def unique_constraints(database: Database) -> list[ResultRow]:
    """The label and the properties of each one on nodes."""
    try:
        return database.read(statement("schema/constraints"))
    except DatabaseError as error:
        # A user who may only read data may not list them.
        if str(getattr(error.__cause__, "code", "")).endswith("Forbidden"):
            return []
        raise


def property_names(database: Database, label: str) -> list[str]:
    """The properties on a sample of the label's nodes."""
    rows = database.read(statement("schema/property_names", label=label), sample=_SAMPLE)
    return [row["name"] for row in rows]


def require_properties(
    database: Database, label: str | Sequence[str], names: Iterable[str], section: str
) -> None:
    """Some node with any of the labels must have each."""
    labels = [label] if isinstance(label, str) else label
    for name in names:
        if not any(has_property(database, [candidate], name) for candidate in labels):
            hint = hint_at(name, property_names(database, labels[0]))
            raise ConfigError(f"[{section}]: no {' or '.join(labels)} node has the property {name!r}.{hint}")


def check_graph_settings(
    database: Database,
    schema: Schema,
    settings: GraphSettings,
    future_types: Iterable[str | None] = (),
    likely_labels: Sequence[str] = (),
) -> None:
    """`future_types` are those that `apply` will create, which need not exist yet.

    The key is looked for under `likely_labels` first, which spares a scan.
    """
    for name in sorted(set(settings.relationships or ()) - set(future_types)):
        schema.require_type(name, "graph")
    key = settings.key
    weight = settings.weight
    if key and not any(
        has_property(database, labels, key) for labels in (*([label] for label in likely_labels), [])
    ):
        raise ConfigError(f"[graph]: no node has the key property {key!r}.")
    if weight and not database.read(statement("schema/has_relationship_property", property=weight))[0][0]:
        raise ConfigError(f"[graph]: no relationship has the weight property {weight!r}.")


def has_property(database: Database, labels: Sequence[str], name: str) -> bool:
    return bool(
        database.read(statement("schema/has_property", labels=all_labels(labels), property=name))[0][0]
    )


def hint_at(unknown: str, known: list[str]) -> str:
    """The nearest name, or else a list."""
    return suggestion(unknown, known) or (f" There are: {', '.join(known[:20])}." if known else "")
