"""Neo4j Community as a local process, for those who have no server."""

from reldc_neo4j.localdb.home import default_home
from reldc_neo4j.localdb.releases import DEFAULT_VERSION, VERSIONS
from reldc_neo4j.localdb.server import Address, LocalServer, ServerStatus

__all__ = ["DEFAULT_VERSION", "VERSIONS", "Address", "LocalServer", "ServerStatus", "default_home"]
