"""Clean a Neo4j graph by using its own relationships as evidence.

Every function that uses the database takes a `neo4j.Driver`, or what `connect` yields, as its first argument.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reldc_neo4j.api import *  # noqa: F403
else:

    def __getattr__(name):
        # Loaded on first use, and not for a submodule, so that `reldc --help` does not wait for NumPy.
        if (name.startswith("_") and name != "__all__") or find_spec(f"{__name__}.{name}"):
            raise AttributeError(name)
        return getattr(import_module("reldc_neo4j.api"), name)
