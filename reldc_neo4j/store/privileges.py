"""What the tool's user may see, on an edition of Neo4j that has roles."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reldc_neo4j.errors import DatabaseError, OtherWriterError
from reldc_neo4j.store.activity import read_activity
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import read_by_ids
from reldc_neo4j.store.templates import statement

_LISTS_TRANSACTIONS = ("show_transaction", "transaction_management")
_READS_PROPERTIES = ("read", "match")


class Privilege(NamedTuple):
    """A row of SHOW USER PRIVILEGES."""

    access: str  # GRANTED or DENIED
    action: str
    resource: str  # such as all_properties or property(salary)
    graph: str
    segment: str  # such as NODE(Person) or USER(*)


@dataclass(frozen=True)
class Privileges:
    granted: list[Privilege]
    denied: list[Privilege]

    @classmethod
    def on_database(cls, listed: Iterable[Privilege], name: str, is_home: bool) -> "Privileges":
        graphs = {"*", name, *(("HOME", "DEFAULT") if is_home else ())}
        relevant = [privilege for privilege in listed if privilege.graph in graphs]
        return cls(
            granted=[privilege for privilege in relevant if privilege.access == "GRANTED"],
            denied=[privilege for privilege in relevant if privilege.access == "DENIED"],
        )

    def show_all_transactions(self) -> bool:
        if any(privilege.action in _LISTS_TRANSACTIONS for privilege in self.denied):
            return False
        return any(
            privilege.action in _LISTS_TRANSACTIONS and privilege.segment == "USER(*)"
            for privilege in self.granted
        )

    def not_wholly_readable(self, labels: Collection[str], types: Collection[str]) -> list[str]:
        """Those labels and relationship types of which some property may be hidden."""
        elements = [("NODE", label) for label in labels] + [("RELATIONSHIP", name) for name in types]
        return sorted(name for element, name in elements if not self._read_all(element, name))

    def _read_all(self, element: str, name: str) -> bool:
        segments = {f"{element}(*)", f"{element}({name})"}
        for privilege in self.denied:
            # A rule on property values has a pattern as its segment, and may fit any element.
            is_pattern = "WHERE" in privilege.segment
            if privilege.action in _READS_PROPERTIES and (is_pattern or privilege.segment in segments):
                return False
        return any(
            privilege.action in _READS_PROPERTIES
            and privilege.resource == "all_properties"
            and privilege.segment in segments
            for privilege in self.granted
        )


def require_full_view(database: Database, nodes: Iterable[str], writers_paused: bool) -> None:
    """Refuses to replace these nodes or their relationships if something that would be lost is hidden."""
    if database.read(statement("server/edition"))[0]["edition"] == "community":
        return
    probe = read_activity(database).probe
    if not probe.user:  # authentication is off
        return
    privileges = read_privileges(database, probe.database)
    if privileges and (hidden := privileges.not_wholly_readable(*_labels_and_types(database, list(nodes)))):
        raise DatabaseError(
            f"Nothing was changed. The user {probe.user} may not read every property of {', '.join(hidden)},"
            " and what it cannot read would be deleted without a copy. Use a user who may read all of it."
        )
    if not writers_paused and not (privileges and privileges.show_all_transactions()):
        raise OtherWriterError(
            f"Nothing was changed. The user {probe.user} cannot see other users' transactions, so a write of"
            " theirs could be lost. Grant it SHOW TRANSACTION (*), or pause all writers and pass"
            " --writers-paused."
        )


def read_privileges(database: Database, name: str) -> Privileges | None:
    """None where the server does not tell them."""
    system = Database(database.driver, "system")
    try:
        listed = [Privilege(*row) for row in system.read(statement("server/privileges"))]
        homes = [row["name"] for row in system.read(statement("server/home_database"))]
    except DatabaseError:
        return None
    return Privileges.on_database(listed, name, name in homes) if listed else None


def _labels_and_types(database: Database, nodes: Sequence[str]) -> tuple[set[str], set[str]]:
    rows = list(read_by_ids(database, statement("apply/labels_and_types"), nodes))
    labels = {label for row in rows for label in row["labels"]}
    types = {name for row in rows for name in row["types"]}
    return labels, types
