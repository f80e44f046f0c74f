from types import SimpleNamespace

import pytest

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.releases import choose_release
from reldc_neo4j.localdb.settings import Memory, choose_memory


@pytest.fixture(autouse=True)
def _no_sizes(monkeypatch):
    monkeypatch.delenv("RELDC_HEAP", raising=False)
    monkeypatch.delenv("RELDC_PAGE_CACHE", raising=False)


@pytest.mark.parametrize(
    ("gigabytes", "memory"), [(2, Memory(1024, 256)), (16, Memory(4096, 2048)), (512, Memory(8192, 4096))]
)
def test_memory_follows_the_machine(monkeypatch, gigabytes, memory):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=gigabytes << 30))
    assert choose_memory() == memory


def test_a_given_size_beats_the_environment(monkeypatch):
    monkeypatch.setenv("RELDC_HEAP", "1.5 GB")
    monkeypatch.setenv("RELDC_PAGE_CACHE", "2g")
    assert choose_memory(page_cache="300M") == Memory(1536, 300)


@pytest.mark.parametrize("size", ["4", "lots", "-1g", "1m"])
def test_a_bad_size_is_refused(size):
    with pytest.raises(LocalServerError, match="RELDC_HEAP"):
        choose_memory(size)


@pytest.mark.parametrize(
    ("wanted", "last_used", "chosen"),
    [
        (None, None, "5.26.30"),
        (None, "5.26.2", "5.26.30"),
        (None, "2026.08.1", "2026.08.1"),
        ("2026.08.1", "5.26.30", "2026.08.1"),
    ],
)
def test_the_version_can_open_the_data(wanted, last_used, chosen):
    assert choose_release(wanted, last_used).version == chosen


@pytest.mark.parametrize(("wanted", "last_used"), [("5.26.30", "2026.08.1"), (None, "2099.01.0")])
def test_data_from_a_newer_version_is_refused(wanted, last_used):
    with pytest.raises(LocalServerError, match=f"written by Neo4j {last_used}"):
        choose_release(wanted, last_used)
