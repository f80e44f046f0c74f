"""The libraries write through APOC, so these tests have a server of their own. The tool uses none of it."""

import shutil

import pytest

from reldc_neo4j.localdb import DEFAULT_VERSION
from reldc_neo4j.localdb.home import ServerFiles
from reldc_neo4j.localdb.jars import cache_folder, fetch
from reldc_neo4j.localdb.releases import Jar
from tests.support.server import small_server

_APOC = Jar(
    "9d0c07576f9bcbbb895118240ad674fb8b16ea2157abc183a7338acafa385db8",
    "org.neo4j.procedure",
    "apoc-core",
    "5.26.0",
    "core",
)


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    cached, home = cache_folder() / f"apoc-{_APOC.version}", tmp_path_factory.mktemp("neo4j-apoc")
    fetch([_APOC], cached)
    shutil.copytree(cached, ServerFiles(home).plugins)
    local = small_server(home, {"dbms.security.procedures.unrestricted": "apoc.*"}, DEFAULT_VERSION)
    try:
        yield local.start()
    finally:
        local.stop()
