"""`init`: samples the graph, and proposes a configuration. Changes nothing in the database."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reldc_neo4j.config import Config, parse_config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.files.export import open_atomically
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import LabelProfile, profile_labels
from reldc_neo4j.profiling.proposal import Proposal
from reldc_neo4j.profiling.propose import propose
from reldc_neo4j.profiling.render import render
from reldc_neo4j.profiling.sample import Detail
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.sample import read_columns, read_links, read_sample
from reldc_neo4j.store.runs import check_format

# The nodes whose names are read.
_NAMES_OF_A_LABEL = 50_000
_NAMES_IN_ALL = 300_000
_VALUES_OF_A_LABEL = 600_000


@dataclass(frozen=True)
class InitResult:
    text: str
    config: Config  # what the text says
    proposal: Proposal  # also the rules that are commented out, and the reasons
    labels: dict[str, int]
    choices: int  # those that the graph holds already
    path: Path | None


def init(
    connection: Connection,
    output: Path | str | None = None,
    *,
    force: bool = False,
    progress: Progress = SILENT,
) -> InitResult:
    """Writes the text to `output`, if that is given. An existing file is replaced only with `force`."""
    database = as_database(connection)
    path = None if output is None else Path(output)
    _check_output(path, force)
    check_format(database)
    with progress.step("Sampling the graph"):
        sample = read_sample(database)
        profiles = profile_labels(sample)
        indexes = _index_labels(database, profiles)
    with progress.step("Looking for references and duplicates"):
        proposal = propose(sample, indexes)
    text = render(sample, profiles, proposal)
    labels = {profile.label: profile.count for profile in profiles}
    result = InitResult(text, parse_config(text), proposal, labels, sample.choices, path)
    if path:
        _check_output(path, force)
        with open_atomically(path) as stream:
            stream.write(text)
    return result


def _check_output(path: Path | None, force: bool) -> None:
    if path and path.is_file() and not force:
        raise ConfigError(f"{path} exists. Add --force to replace it, or name another file with --output.")


def _index_labels(database: Database, profiles: Sequence[LabelProfile]) -> list[LabelIndex]:
    names = [profile.name.name for profile in profiles if profile.name]
    identifiers = list(
        dict.fromkeys(names + [column.name for profile in profiles for column in profile.identifiers()])
    )
    indexes = []
    budget = _NAMES_IN_ALL
    # The small labels go first, and leave what they do not need to the large ones.
    for done, profile in enumerate(sorted(profiles, key=lambda profile: profile.count)):
        label = profile.label
        name = profile.name.name if profile.name else None
        read = (*profile.naming(), *profile.identifiers(), *profile.attributes(), *profile.origins())
        wanted = list(dict.fromkeys(column.name for column in (*read, *profile.dividers())))
        size = min(
            _NAMES_OF_A_LABEL, budget // (len(profiles) - done), _VALUES_OF_A_LABEL // max(len(wanted), 1)
        )
        budget -= min(size, profile.count)
        if min(size, profile.count) <= len(profile.nodes):
            columns = {name: [node.properties.get(name) for node in profile.nodes] for name in wanted}
        else:
            columns = read_columns(database, label, profile.count, wanted, size)
        dividers = [column.name for column in profile.dividers()]
        links = read_links(database, label, name, profile.probes(), identifiers, dividers)
        indexes.append(LabelIndex(profile, Detail(columns, links)))
    return indexes
