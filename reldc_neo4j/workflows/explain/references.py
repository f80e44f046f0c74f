"""Why a reference was decided as it was."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph import Graph
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.near_misses import NearNames
from reldc_neo4j.references.options import Targets, scopes_of
from reldc_neo4j.references.papers import PathFinder, StrongPath
from reldc_neo4j.references.settings import recorded_settings
from reldc_neo4j.references.snapshot import SNAPSHOT_TYPES, ReferenceSnapshot
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.graph.nodes import DELETED_NODE, NodeName, describe_nodes
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.models import read_model
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.cache import load_cache
from reldc_neo4j.workflows.explain.reference_result import (
    Basis,
    ChoiceExplanation,
    ExplainedOption,
    ExplainedPath,
    NearestName,
)
from reldc_neo4j.workflows.find_choices import pick_choices
from reldc_neo4j.workflows.resolve.inputs import read_inputs, read_targets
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
    """Tells the stored decision, and the evidence: as the run kept it, or else as the graph has it now."""

    def __init__(self, connection: Connection, config: Config, progress: Progress = SILENT) -> None:
        self._database = as_database(connection)
        self._config = config
        self._progress = progress
        self._near_names: dict[str, NearNames] = {}  # by rule
        check_format(self._database)
        run = latest_resolve(self._database)
        if run is None:
            raise DataError("No choice has been weighed yet. Run `reldc resolve` first.")
        self._settings = replace(recorded_settings(run.settings), fetch="auto", threads=None)
        kept: ReferenceSnapshot | None = load_cache(self._database, "resolve", run.uid, SNAPSHOT_TYPES)
        self._use(kept or self._weigh_again(), is_current=kept is None)

    def _use(self, snapshot: ReferenceSnapshot, is_current: bool) -> None:
        self._snapshot = snapshot
        self._is_current = is_current
        self._finder = PathFinder(
            snapshot.graph(), snapshot.choices(), snapshot.weights, self._settings, self._config.graph
        )

    def _weigh_again(self) -> ReferenceSnapshot:
        inputs = read_inputs(self._database, self._config, self._settings, self._progress)
        task = inputs.task
        references = inputs.task.references
        weights = np.append(inputs.stored.numbers("weight"), np.nan)[references.stored_options]
        weights = np.where(np.isnan(weights), references.choices.uniform_weights(), weights)
        stored = read_model(self._database) if self._settings.model == "auto" else None
        if not stored or not stored.model.has_learned:
            return ReferenceSnapshot.of(task, weights, None, None)
        weigher = AutoWeigher(task.doubting(stored.model.doubted), self._settings, stored.model)
        weigher.compute_features(self._progress)
        return ReferenceSnapshot.of(task, weights, stored.model, weigher)

    def _row_of(self, stored: StoredChoices) -> int | None:
        if stored.columns["applied"][0]:
            return None
        if self._snapshot.row_of(stored) is None and not self._is_current:
            self._use(self._weigh_again(), is_current=True)
        return self._snapshot.row_of(stored)

    def explain(self, choice: str, paths: int = 3) -> ChoiceExplanation:
        """`choice` is the element id of a choice node. Each option gets its `paths` strongest paths."""
        stored = read_choices(self._database, [choice])
        if not len(stored) or not stored.contexts[0]:
            raise DataError("The choice is gone. Run `reldc resolve`.")
        row = self._row_of(stored)
        snapshot = self._snapshot
        graph = self._snapshot.graph()
        ranked = snapshot.evidence is not None and (row is None or bool(snapshot.is_ranked[row]))
        by_option = {} if row is None else self._evidence(graph, row, ranked, paths)
        on_paths = {
            node for _, option_paths in by_option.values() for path in option_paths for node in path.nodes
        }
        nodes = [*stored.contexts[0], *stored.targets, *(graph.element_ids[node] for node in on_paths)]
        names = describe_nodes(self._database, self._config, nodes)

        def name_on_path(node: int) -> NodeName:
            """Another node may have taken over the element id."""
            name = names.get(graph.element_ids[node], DELETED_NODE)
            return (
                name if name.label in (graph.label_sets[graph.node_labels[node]] or [None]) else DELETED_NODE
            )

        columns = stored.columns
        options = []
        for place, target in enumerate(stored.targets):
            evidence, option_paths = by_option.get(target, ({}, []))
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
                            list(map(name_on_path, path.nodes)),
                            path.steps,
                        )
                        for path in option_paths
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
            [] if any(option.chosen for option in options) else self._nearest(stored),
        )

    def _nearest(self, stored: StoredChoices) -> list[NearestName]:
        name = stored.columns["reference"][0]
        text = stored.columns["text"][0]
        rule = self._config.references.get(name)
        if rule is None or text is None or stored.columns["decided"][0] or stored.columns["applied"][0]:
            return []
        if name not in self._near_names:
            table = read_targets(self._database, rule, self._config.graph.key_property)
            scopes = (
                scopes_of(read_properties(self._database, rule.context, rule.scope)) if rule.scope else {}
            )
            self._near_names[name] = NearNames(Targets(rule, table, scopes=scopes))
        misses = self._near_names[name].of(text, stored.contexts[0][0])
        names = describe_nodes(self._database, self._config, [miss.element_id for miss in misses])
        return [NearestName(names[node], reason) for node, reason in misses if node in names]

    def _evidence(
        self, graph: Graph, row: int, ranked: bool, count: int
    ) -> dict[str, tuple[dict[str, float], list[StrongPath]]]:
        table = self._snapshot.evidence
        choices = self._snapshot.choices()
        paths = self._finder.strongest(row, max(count, 1 if ranked else _PATHS_SUMMED))
        evidence = (
            list(map(table.of_option, range(choices.starts[row], choices.starts[row + 1])))
            if table and ranked
            else [_by_type(graph, option_paths) for option_paths in paths]
        )
        options = choices.options[choices.starts[row] : choices.starts[row + 1]].tolist()
        return {
            graph.element_ids[node]: (parts, option_paths[:count])
            for node, parts, option_paths in zip(options, evidence, paths, strict=True)
        }

    def _basis(self, stored: StoredChoices, row: int | None) -> Basis:
        if stored.columns["decided"][0]:
            return "verdict"
        if row is None:
            return "applied" if stored.columns["applied"][0] else "outdated"
        snapshot = self._snapshot
        if snapshot.is_sure[row] and stored.columns["text"][0] is not None:
            return "model" if snapshot.is_doubted[row] else "name"
        if snapshot.evidence is not None and snapshot.is_linked[row]:
            return "linked"
        return "model" if stored.targets else "no options"


def _by_type(graph: Graph, paths: Sequence[StrongPath]) -> dict[str, float]:
    sums = defaultdict[str, float](float)
    for path in paths:
        labels = [":".join(graph.label_sets[graph.node_labels[node]]) for node in path.nodes]
        steps = (f"-{step.type}-{label}" for step, label in zip(path.steps, labels[1:], strict=True))
        sums[labels[0] + "".join(steps)] += path.probability
    return dict(sums)
