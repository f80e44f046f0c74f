"""Refuses a malformed choice that the user made, by name."""

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.lookup.finding import MAX_OPTIONS
from reldc_neo4j.lookup.references import References
from reldc_neo4j.lookup.stored import StoredChoices
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.nodes import IMPORTED_KEY, describe_nodes


def check_choices(database: Database, config: Config, stored: StoredChoices, rows: list[int]) -> None:
    for row in rows:
        contexts, direction = stored.contexts[row], stored.columns["direction"][row]
        targets = [stored.targets[place] for place in stored.options_of(row)]
        if len(contexts) != 1:
            fault = f"has {len(contexts)} contexts by RELDC_CHOICE, and needs exactly one"
        elif len(set(targets)) < len(targets):
            fault = "has the same option twice"
        elif contexts[0] in targets:
            fault = "has its own context as an option"
        elif len(targets) > MAX_OPTIONS:
            fault = f"has {len(targets):,} options; the limit is {MAX_OPTIONS:,}"
        elif direction not in (None, "from_target", "to_target"):
            fault = f"has the direction {direction!r}, not 'from_target' or 'to_target'"
        else:
            continue
        raise _malformed(database, config, stored.ids[row], fault)


def check_ends(database: Database, config: Config, stored: StoredChoices, references: References) -> None:
    """Every context and option must be a node of the fetched graph."""
    choices = references.choices
    for row in [*(choices.contexts < 0).nonzero()[0], *choices.owners[choices.options < 0]]:
        raise _malformed(
            database,
            config,
            stored.ids[references.stored_rows[row]],
            "is linked to one of the tool's own nodes",
        )


def _malformed(database: Database, config: Config, element_id: str, fault: str) -> DataError:
    name = describe_nodes(database, config, [element_id], config.graph.key or IMPORTED_KEY)[element_id]
    return DataError(f"The choice {name} {fault}. Mend or delete it.")
