"""The public names, all of which can be imported from `reldc_neo4j`."""

from reldc_neo4j.config import Config, load_config, parse_config
from reldc_neo4j.connection import connect
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.evaluate import evaluate
from reldc_neo4j.workflows.export_choices import ChoiceRow, choice_rows
from reldc_neo4j.workflows.import_files import ImportResult, import_files
from reldc_neo4j.workflows.resolve import ResolveResult, resolve
from reldc_neo4j.workflows.status import Status, status

__all__ = [
    "ChoiceRow",
    "Config",
    "Database",
    "ImportResult",
    "Progress",
    "ReldcError",
    "ResolveResult",
    "ResolveSettings",
    "Status",
    "choice_rows",
    "connect",
    "evaluate",
    "import_files",
    "load_config",
    "parse_config",
    "resolve",
    "status",
]
