"""Why a reference was decided as it was."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph import Graph
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.weighing import AutoWeigher, uncovered
from reldc_neo4j.references.collect import NEW
from reldc_neo4j.references.papers import StrongPath, strongest_paths
from reldc_neo4j.references.settings import recorded_settings
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.graph.nodes import DELETED_NODE, describe_nodes
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.models import read_model
from reldc_neo4j.workflows.explain.reference_result import (
    Basis,
    ChoiceExplanation,
    ExplainedOption,
    ExplainedPath,
)
from reldc_neo4j.workflows.find_choices import pick_choices
from reldc_neo4j.workflows.resolve.inputs import read_inputs
from reldc_neo4j.workflows.resolve.run_mode import latest_resolve

_PATHS_SUMMED = 100


def explain_choices(
    connection: Connection,
    config: Config | None,
    key: str,
    *,
    position: int | None = None,
    reference: str | None = None,
    paths: int = 3,
    progress: Progress = SILENT,
) -> list[ChoiceExplanation]:
    """`key` names a choice, or a node whose references are all explained."""
    config = config or Config()
    picked = pick_choices(as_database(connection), config, key, position, reference)
    explainer = ChoiceExplainer(connection, config, progress)
    return [explainer.explain(picked.stored.ids[row], paths) for row in picked.rows]


class ChoiceExplainer:
    """Reads the graph once. It tells the stored decision, and the evidence as the graph had it then."""

    def __init__(self, connection: Connection, config: Config, progress: Progress = SILENT) -> None:
        self._database, self._config, self._progress = as_database(connection), config, progress
        run = latest_resolve(self._database)
        if run is None:
            raise DataError("No choice has been weighed yet. Run `reldc resolve` first.")
        settings = recorded_settings(run.settings)
        self._settings = replace(settings, fetch="auto", threads=None)
        inputs = read_inputs(self._database, config, self._settings, progress)
        self._task = task = inputs.task
        references = task.references
        self._rows = {
            inputs.stored.ids[old]: row
            for row, old in enumerate(references.stored_rows.tolist())
            if old != NEW
        }
        weights = np.append(inputs.stored.numbers("weight"), np.nan)[references.stored_options]
        self._weights = np.where(np.isnan(weights), references.choices.uniform_weights(), weights)
        self._weigher: AutoWeigher | None = None
        stored = read_model(self._database) if settings.model == "auto" else None
        if stored and stored.model.has_learned:
            task = task.doubting(stored.model.doubted)
            self._weigher = AutoWeigher(task, self._settings, stored.model)
            self._weigher.compute_features(progress)
            self._by_ranker = ~uncovered(task, stored.model)
        self._settled = settle(task.graph, references, task.doubted)

    def explain(self, choice: str, paths: int = 3) -> ChoiceExplanation:
        """`choice` is the element id of a choice node. Each option gets its `paths` strongest paths."""
        stored, row, graph = read_choices(self._database, [choice]), self._rows.get(choice), self._task.graph
        if not len(stored) or not stored.contexts[0]:
            raise DataError("The choice is gone. Run `reldc resolve`.")
        ranked = self._weigher is not None and (row is None or bool(self._by_ranker[row]))
        found = {} if row is None else self._evidence(row, ranked, paths)
        on_paths = (
            graph.element_ids[node] for _, own in found.values() for path in own for node in path.nodes
        )
        nodes = [*stored.contexts[0], *stored.targets, *on_paths]
        names = describe_nodes(self._database, self._config, nodes)
        columns, options = stored.columns, []
        for place, target in enumerate(stored.targets):
            evidence, own = found.get(target, ({}, []))
            options.append(
                ExplainedOption(
                    names.get(target, DELETED_NODE),
                    columns["weight"][place],
                    bool(columns["chosen"][place]),
                    columns["similarity"][place],
                    dict(sorted(evidence.items(), key=lambda item: -abs(item[1]))),
                    [
                        ExplainedPath(
                            path.probability,
                            [names.get(graph.element_ids[node], DELETED_NODE) for node in path.nodes],
                            path.steps,
                        )
                        for path in own
                    ],
                )
            )
        options.sort(key=lambda option: (not option.chosen, -(option.weight or 0), option.node.key))
        model = self._settings.model
        return ChoiceExplanation(
            names.get(stored.contexts[0][0], DELETED_NODE),
            columns["reference"][0],
            columns["position"][0],
            columns["text"][0],
            columns["status"][0],
            columns["none_weight"][0],
            self._basis(stored, row),
            "wm" if model == "auto" and not ranked else model,
            "log-odds" if ranked else "strength",
            options,
        )

    def _evidence(
        self, row: int, ranked: bool, count: int
    ) -> dict[str, tuple[dict[str, float], list[StrongPath]]]:
        task, choices = self._task, self._task.references.choices
        search = (
            self._settings,
            task.graph_settings,
            max(count, 1 if ranked else _PATHS_SUMMED),
            self._progress,
        )
        paths = strongest_paths(task.graph, choices, self._weights, row, *search)
        evidence = (
            self._weigher.evidence(row, self._weights)
            if self._weigher and ranked
            else [_by_type(task.graph, own) for own in paths]
        )
        options = choices.options[choices.starts[row] : choices.starts[row + 1]].tolist()
        return {
            task.graph.element_ids[node]: (parts, own[:count])
            for node, parts, own in zip(options, evidence, paths, strict=True)
        }

    def _basis(self, stored: StoredChoices, row: int | None) -> Basis:
        if stored.columns["decided"][0]:
            return "verdict"
        if row is None:
            return "applied" if stored.columns["applied"][0] else "outdated"
        if self._settled.sure[row] and stored.columns["text"][0] is not None:
            return "model" if self._weigher and self._weigher.doubts_name(row) else "name"
        if self._weigher and self._settled.linked[row]:
            return "linked"
        return "model" if stored.targets else "no options"


def _by_type(graph: Graph, paths: Sequence[StrongPath]) -> dict[str, float]:
    sums = defaultdict[str, float](float)
    for path in paths:
        labels = [":".join(graph.label_sets[graph.node_labels[node]]) for node in path.nodes]
        steps = (f"-{step.type}-{label}" for step, label in zip(path.steps, labels[1:], strict=True))
        sums[labels[0] + "".join(steps)] += path.probability
    return dict(sums)
