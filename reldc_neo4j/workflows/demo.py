"""`demo`: the example of the RelDC paper by the paper's model, on a local Neo4j that holds nothing else."""

from dataclasses import dataclass
from pathlib import Path

from reldc_neo4j.config import load_config
from reldc_neo4j.connection import connect
from reldc_neo4j.localdb import LocalServer, default_home
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.workflows.export import ChoiceRow, choice_rows
from reldc_neo4j.workflows.import_files.run import import_files
from reldc_neo4j.workflows.resolve.result import ResolveResult
from reldc_neo4j.workflows.resolve.run import resolve

EXAMPLE = Path(__file__).resolve().parents[1] / "example"
QUERY = """MATCH (paper)-[:RELDC_CHOICE]->(choice)-[option:RELDC_OPTION]->(author)
WHERE choice.text = 'D. White'
RETURN paper.title, author.name, option.weight ORDER BY paper.title, option.weight DESC"""


@dataclass(frozen=True)
class DemoResult:
    result: ResolveResult
    options: list[ChoiceRow]
    query: str
    home: Path
    config: Path
    uri: str | None  # where the server still runs, if it was kept


def demo(*, keep: bool = False, progress: Progress = SILENT) -> DemoResult:
    """Never uses the user's own server. With `keep`, the demo's server is left running."""
    server, config = LocalServer(default_home() / "demo"), load_config(EXAMPLE / "reldc.toml")
    keep = keep or server.status().running
    address = server.start(progress)
    try:
        with connect(address.uri, address.username, address.password, "neo4j") as database:
            import_files(database, [EXAMPLE / "graph"], update=True)
            result = resolve(database, config, ResolveSettings(model="wm"), progress=progress)
            options = list(choice_rows(database, config, options=True))
    finally:
        if not keep:
            server.stop(progress)
    return DemoResult(
        result, options, QUERY, server.home, EXAMPLE / "reldc.toml", address.uri if keep else None
    )
