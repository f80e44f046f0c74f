"""`train`: learns a model from the graph's certain links, people's verdicts and a truth file."""

from pathlib import Path

import numpy as np

from reldc_neo4j.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.tables import Table, read_table
from reldc_neo4j.lookup import trainer
from reldc_neo4j.lookup.auto.learn import LEAST_CASES
from reldc_neo4j.lookup.references import NEW
from reldc_neo4j.lookup.saved import TrainedModel
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.training.exercise import NOBODY, UNKNOWN
from reldc_neo4j.lookup.truth import MISSING, TRUTH_LAYOUTS, ChoiceName, match_truth
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.nodes import describe_nodes, file_key
from reldc_neo4j.workflows.evaluate_choices import check_targets
from reldc_neo4j.workflows.resolve_inputs import Inputs, read_inputs


def train(
    connection: Connection,
    config: Config | None = None,
    settings: ResolveSettings | None = None,
    *,
    truth: str | Path | None = None,
    progress: Progress = SILENT,
) -> TrainedModel:
    """Writes nothing. Pass the model to `resolve`, or keep it with its `save`."""
    database, config, settings = as_database(connection), config or Config(), settings or ResolveSettings()
    trainer.require_learning(settings)
    table = None if truth is None else read_table(truth, TRUTH_LAYOUTS, progress=progress)
    inputs = read_inputs(database, config, settings, progress)
    answers = None if table is None else _answers(database, config, inputs, table)
    model = trainer.train(inputs.task, settings, answers, progress).model
    if not model.rankers and not (model.path_types and model.path_types.cases):
        raise DataError(
            "There is too little to learn from: too few certain links or answers would be in doubt as"
            " references"
            f" (auto needs {LEAST_CASES}). Give answers with --truth or `reldc decide`, or use --model wm."
        )
    return model


def _answers(database: Database, config: Config, inputs: Inputs, truth: Table) -> Ints:
    """A target that is no option counts as unknown: the file does not say that there is nobody."""
    references, element_ids, key = (
        inputs.task.references,
        inputs.task.graph.element_ids,
        file_key(database, config),
    )
    choices = references.choices
    own = [None if row == NEW else inputs.stored.ids[row] for row in references.stored_rows.tolist()]
    nodes = [element_ids[node] for node in np.union1d(choices.contexts, choices.options).tolist()]
    named = describe_nodes(
        database, config, [*nodes, *filter(None, own if "choice" in truth.layout else ())], key
    )
    keys: dict[str | None, str] = {node: name.key for node, name in named.items()}
    columns = zip(
        own, choices.contexts.tolist(), references.positions.tolist(), choices.kinds.tolist(), strict=True
    )
    names = [
        ChoiceName(
            keys.get(choice), keys.get(element_ids[context]), position, choices.reference_kinds[kind].name
        )
        for choice, context, position, kind in columns
    ]
    rows, targets = match_truth(truth, names)
    check_targets(database, key, truth, set(targets) - set(keys.values()))
    answers = np.full(len(choices), UNKNOWN)
    for row, target in zip(rows.tolist(), targets, strict=True):
        if row != MISSING:
            options = choices.options[choices.starts[row] : choices.starts[row + 1]].tolist()
            fitting = (option for option in options if keys.get(element_ids[option]) == target)
            answers[row] = next(fitting, UNKNOWN) if target else NOBODY
    return answers
