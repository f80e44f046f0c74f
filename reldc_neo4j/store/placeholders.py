"""Values that the driver is too old to read, such as a VECTOR under driver 5 or a UUID under 6.0.

They arrive as placeholders that tell only the type, so different values look equal.
"""

from typing import Any

import neo4j

from reldc_neo4j.applying.values import UnreadableValue
from reldc_neo4j.errors import DataError

_PROTOCOL_WITH_ALL_TYPES = (6, 1)
_SERVER_WITHOUT_NEW_TYPES = "Neo4j/5.26"
_PLAIN_TYPES = {str, int, float, bool, type(None)}


def may_send_placeholders(server: neo4j.ServerInfo) -> bool:
    is_old_driver = tuple(server.protocol_version) < _PROTOCOL_WITH_ALL_TYPES
    return is_old_driver and not server.agent.startswith(_SERVER_WITHOUT_NEW_TYPES)


def without_placeholders(rows: list[neo4j.Record], tolerated: bool) -> list[neo4j.Record]:
    """Replaces each by an `UnreadableValue`, if the reader has `tolerated` that, and else refuses."""

    def checked(value: Any) -> Any:
        if type_name := _replaced_type(value):
            if tolerated:
                return UnreadableValue(type_name)
            raise DataError(
                f"A property that this command needs holds a {type_name}, which version {neo4j.__version__}"
                " of the Neo4j driver cannot read. Upgrade it with `pip install --upgrade neo4j`."
            )
        if isinstance(value, list) and not _PLAIN_TYPES.issuperset(map(type, value)):
            return [checked(item) for item in value]
        if isinstance(value, dict):
            return {name: checked(item) for name, item in value.items()}
        return value

    columns = (zip(row.keys(), map(checked, row), strict=True) for row in rows)
    return list(map(neo4j.Record, columns))


def _replaced_type(value: Any) -> str | None:
    """Driver 5 gets a map, which no property can hold. Driver 6 has a class for it."""
    if isinstance(value, dict) and value.keys() == {"originalType", "reason"}:
        return str(value["originalType"]) if value["reason"] == "UNKNOWN_TYPE" else None
    return str(value.name) if type(value).__name__ == "UnsupportedType" else None
