"""`train`: learns a model from the graph's certain links, people's verdicts and a truth file."""

from pathlib import Path

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.auto.solve import fit
from reldc_neo4j.duplicates.auto.teaching import LEAST_VERDICTS, teach
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.tables import Table, read_table
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references import train as trainer
from reldc_neo4j.references.collect import NEW
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN
from reldc_neo4j.references.truth import MISSING, TRUTH_LAYOUTS
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.results.choices import count_choices
from reldc_neo4j.workflows.dedupe.checks import check_rules
from reldc_neo4j.workflows.dedupe.inputs import fetch_problem
from reldc_neo4j.workflows.evaluate.clusters import TRUTH_LAYOUT, entities_by_rule
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs, read_inputs
from reldc_neo4j.workflows.truth_files import match_truth_file


def train(
    connection: Connection,
    config: Config | None = None,
    settings: ResolveSettings | None = None,
    *,
    truth: str | Path | None = None,
    progress: Progress = SILENT,
) -> TrainedModel | DuplicateModel:
    """Writes nothing. Pass the model to `resolve` or `dedupe`, or keep it with its `save`.

    It is one of duplicates if the truth lists entities, or if there is none and only duplicates have rules.
    """
    database = as_database(connection)
    config = config or Config()
    settings = settings or ResolveSettings()
    trainer.require_learning(settings)
    table = None if truth is None else read_table(truth, [*TRUTH_LAYOUTS, TRUTH_LAYOUT], progress=progress)
    if table:
        is_of_duplicates = table.layout == TRUTH_LAYOUT
    else:
        is_of_duplicates = bool(config.duplicates) and not config.references and not count_choices(database)
    if is_of_duplicates:
        if settings.model != "auto":
            raise ConfigError(f"The model {settings.model} is for references. Duplicates have only auto.")
        return _train_duplicates(database, config, table, progress)
    inputs = read_inputs(database, config, settings, progress)
    answers = None if table is None else _answers(database, config, inputs, table)
    model = trainer.train(inputs.task, settings, answers, progress).model
    if not model.has_learned or (model.path_types and not model.path_types.cases):
        raise DataError(
            "There is too little to learn from: too few certain links or answers would be in doubt as"
            " references. Give answers with --truth or `reldc decide`, or use --model auto."
        )
    return model


def _train_duplicates(
    database: Database, config: Config, truth: Table | None, progress: Progress
) -> DuplicateModel:
    schema = check_rules(database, config)
    known = entities_by_rule(database, config, truth) if truth else {}
    with progress.step("Reading the graph"):
        problem = fetch_problem(database, config, schema)
    ids = problem.graph.element_ids
    entities = {
        name: np.array(
            [entity_by_node.get(ids[node], -1) for node in problem.rule(name).nodes.tolist()], np.int64
        )
        for name, entity_by_node in known.items()
    }
    model = teach(problem, fit(problem, progress=progress), entities, progress)
    if not model.corrections:
        raise DataError(
            f"There is too little to learn from. Give {LEAST_VERDICTS} verdicts or more with `reldc decide`,"
            " or with --truth the entities of nodes that look alike."
        )
    return model


def _answers(database: Database, config: Config, inputs: ResolveInputs, truth: Table) -> Ints:
    """A target that is no option counts as unknown: the file does not say that there is nobody."""
    references = inputs.task.references
    element_ids = inputs.task.graph.element_ids
    choices = references.choices
    stored_ids = [None if row == NEW else inputs.stored.ids[row] for row in references.stored_rows.tolist()]
    contexts = [element_ids[node] for node in choices.contexts.tolist()]
    rules = [choices.reference_kinds[kind_number].name for kind_number in choices.kinds.tolist()]
    ids = list(zip(stored_ids, contexts, references.positions.tolist(), rules, strict=True))
    offered = (element_ids[node] for node in np.unique(choices.options).tolist())
    rows, targets, keys = match_truth_file(database, config, truth, ids, offered)
    answers = np.full(len(choices), UNKNOWN)
    for row, target in zip(rows.tolist(), targets, strict=True):
        if row != MISSING:
            options = choices.options[choices.starts[row] : choices.starts[row + 1]].tolist()
            fitting = (option for option in options if keys.get(element_ids[option]) == target)
            answers[row] = next(fitting, UNKNOWN) if target else NOBODY
    return answers
