"""`resolve`: finds references and their options, weighs them, and writes the weights."""

import zlib
from dataclasses import asdict, dataclass

import numpy as np

from reldc_neo4j.arrays import Floats
from reldc_neo4j.config import Config
from reldc_neo4j.lookup.decisions import decide
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.weigh import weigh
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.choice_writer import ChoiceWriter, WriteCounts
from reldc_neo4j.store.choices import delete_choices
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.nodes import IMPORTED_KEY, describe_nodes
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.resolve_inputs import Inputs, read_inputs


@dataclass(frozen=True)
class ResolveResult:
    run: str
    model: str
    references: int
    options: int
    resolved: int
    uncertain: int
    unmatched: int
    inexact: int  # choices whose search a budget cut short
    iterations: int
    converged: bool
    changes: list[float]  # the largest change of a weight in each iteration
    fetched: str  # "near" or "scan"
    written: WriteCounts
    removed: int  # stale choices


def resolve(
    connection: Connection,
    config: Config | None = None,
    settings: ResolveSettings | None = None,
    *,
    progress: Progress = SILENT,
) -> ResolveResult:
    """Needs no configuration where choices already exist."""
    database, config, settings = as_database(connection), config or Config(), settings or ResolveSettings()
    inputs = read_inputs(database, config, settings.max_length, settings.fetch, progress)
    references, choices = inputs.references, inputs.references.choices
    tie_order = _tie_order(database, config, inputs)
    with recorded_run(database, "resolve", asdict(settings)) as run:
        writer, changes = ChoiceWriter(database, inputs.graph, references, inputs.stored), list[float]()
        stale = [inputs.stored.ids[row] for row in inputs.stale]
        for weighing in weigh(inputs.graph, references, settings, progress):
            changes.append(weighing.change)
            if weighing.last or settings.write == "each":
                decisions = decide(choices, weighing, tie_order)
                delete_choices(database, stale)
                stale = []
                writer.write(decisions, weighing.last, settings.tolerance, progress)
        result = ResolveResult(
            run=run.uid,
            model=settings.model,
            references=len(choices),
            options=len(choices.options),
            **decisions.counts(),
            inexact=int((~decisions.exact).sum()),
            iterations=len(changes),
            converged=changes[-1] < settings.tolerance or changes[-1] == 0,
            changes=changes,
            fetched=inputs.fetched,
            written=writer.counts,
            removed=len(inputs.stale),
        )
        run.summary.update(asdict(result))
    return result


def _tie_order(database: Database, config: Config, inputs: Inputs) -> Floats:
    """An arbitrary order of the options that the order of rows does not change."""
    choices, element_ids = inputs.references.choices, inputs.graph.element_ids
    rivals = np.unique(choices.options[choices.sizes[choices.owners] > 1]).tolist()
    names = describe_nodes(
        database, config, (element_ids[node] for node in rivals), config.graph.key or IMPORTED_KEY
    )
    order = np.zeros(inputs.graph.node_count)
    for node in rivals:
        if name := names.get(element_ids[node]):
            order[node] = zlib.crc32(str(name.name).encode()) + zlib.crc32(name.key.encode()) / 2**32
    return order[choices.options]
