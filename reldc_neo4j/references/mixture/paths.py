"""How much likelier each option is for lying near what its context already has.

A *source* is a distribution over nodes for each reference, such as the other targets of its context. A
*route* is up to two steps. Where a walk from the source ends, the target is picked by popularity among all
whose own route ends there. Its *lift* is that chance over its chance by popularity alone.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, as_rows, binary, membership, products, scaled_rows, weighted
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.auto.node_features import COMPANY

HERE = COMPANY
TOGETHER = "their usual company"
TOGETHER_TWICE = "the company of that"
_MOST_STEPS = 4
_MOST_ROUTES = 6
_WIDEST_ROUTE = 10  # nodes that a route of two steps reaches from a target, on average
_NEGLIGIBLE = 0.002  # a smaller chance of reaching a node is dropped
_SAMPLED_TARGETS = 300  # on which the routes are chosen


class StepChain(NamedTuple):
    name: str
    steps: tuple[Matrix, ...]

    def follow(self, start: Matrix) -> Matrix:
        for step in self.steps:
            start = _pruned(Matrix(start @ step))
        return start


def shares(matrix: Matrix) -> Matrix:
    """Scales each row to a sum of 1."""
    return scaled_rows(matrix, 1 / np.maximum(matrix.sum(axis=1), 1e-9))


def _pruned(matrix: Matrix, least: float = _NEGLIGIBLE) -> Matrix:
    matrix.data[matrix.data < least] = 0
    matrix.eliminate_zeros()
    return matrix


class NearbyTargets:
    def __init__(self, graph: Graph, is_context: Bools, is_target: Bools) -> None:
        """`graph` lacks the links of the references' own type."""
        steps = dict(steps_of(graph))
        self._routes = _routes(steps, is_target)
        usual = sorted(steps, key=lambda name: -np.count_nonzero(np.diff(steps[name].indptr)[is_context]))
        self._context_steps = {
            name: steps[name] for name in usual[:_MOST_STEPS] if steps[name][is_context].nnz
        }

    def given(self, links: Matrix, popularity: Floats) -> "Lifts":
        """`links` is [context, node] what all references are thought to mean, and the certain links."""
        return Lifts(self._routes, self._context_steps, links, popularity)


class NewContext(NamedTuple):
    """What the graph lacks of a context: each matrix has a row for each of its references."""

    listed: Matrix
    steps: Mapping[str, Matrix]


class Lifts:
    """Computes the options' lifts under the weights of one round."""

    def __init__(
        self, routes: list[StepChain], context_steps: dict[str, Matrix], links: Matrix, popularity: Floats
    ) -> None:
        self._routes = routes
        self._context_steps = context_steps
        self._links = links
        self._arrivals = {}
        for route in routes:
            arrivals = popularity
            steps = list(map(binary, route.steps))
            for step in steps:
                arrivals = arrivals @ step
            rarities = (1 / np.maximum(arrivals, 1e-30)).astype(np.float32)
            self._arrivals[route.name] = steps, rarities, (arrivals > 0).astype(np.float32)
        self._spread = shares(links)
        self._together = Matrix(links.T @ self._spread)
        self._per_link = sparse.diags_array(1 / np.maximum(links.sum(axis=0), 1.0), dtype=np.float32)
        self._held = {}
        for name, step in context_steps.items():
            held = Matrix(step.T @ links)
            per_target = sparse.diags_array(1 / np.maximum(held.sum(axis=1), 1e-9), dtype=np.float32)
            self._held[name] = per_target, _pruned_by_row(held)

    def of(
        self, choices: Choices, meant: Matrix, wanted: set[str] | None, new: NewContext | None = None
    ) -> Iterator[tuple[str, Float32s]]:
        """For each of the `wanted` paths, or for all, the lift of each option.

        `meant` is [choice, node] what each choice is thought to mean. A context or an option of -1 is new.
        """
        options, slots = np.unique(choices.options, return_inverse=True)
        pairs = np.column_stack([choices.owners, len(choices) + slots])
        ends = {}
        for name, (steps, rarities, is_reachable) in self._arrivals.items():
            anchors = membership(options, len(rarities))
            for step in steps:
                anchors = Matrix(anchors @ step)
            ends[name] = weighted(anchors, rarities), is_reachable
        for source, start in self._sources(choices.contexts, meant, new):
            for route in self._routes:
                names = {
                    back: ", ".join(filter(None, (source, route.name, back and f"back {back}")))
                    for back in ends
                }
                names = {back: name for back, name in names.items() if wanted is None or name in wanted}
                reached = route.follow(start) if names else start
                for back, name in names.items():
                    anchors, is_reachable = ends[back]
                    near_a_target = reached @ is_reachable
                    if near_a_target.any():
                        both = as_rows(Matrix(sparse.vstack([reached, anchors], format="csr")))
                        # A walk that ends near no target says nothing.
                        yield name, products(both, pairs) + np.maximum(1 - near_a_target, 0)[choices.owners]

    def _sources(self, contexts: Ints, meant: Matrix, new: NewContext | None) -> Iterator[tuple[str, Matrix]]:
        """None of them holds what the reference itself is thought to mean."""

        def rows(matrix: Matrix) -> Matrix:
            is_known = contexts.min(initial=0) >= 0
            return Matrix(matrix[contexts]) if is_known else membership(contexts, matrix.shape[1])

        listed = rows(self._links)
        company = shares(_pruned(Matrix((listed + new.listed if new else listed) - meant)))
        yield HERE, company
        for name in (TOGETHER, TOGETHER_TWICE):
            start = Matrix(company @ self._per_link)
            by_this_context = scaled_rows(rows(self._spread), start.multiply(listed).sum(axis=1))
            company = shares(_pruned(Matrix(start @ self._together - by_this_context), _NEGLIGIBLE / 4))
            yield name, company
        for name, step in self._context_steps.items():
            known = rows(step)
            near = shares(Matrix(known + new.steps[name])) if new and name in new.steps else known
            yield f"the context's {name}", near
            # The targets of the other contexts that share a neighbour. One with few of them counts more.
            start = Matrix(near @ self._held[name][0])
            by_this_context = scaled_rows(listed, start.multiply(known).sum(axis=1))
            fellows = shares(_pruned(Matrix(start @ self._held[name][1] - by_this_context), _NEGLIGIBLE / 4))
            if fellows.nnz:
                yield f"the targets of contexts with the same {name}", fellows


def _pruned_by_row(matrix: Matrix) -> Matrix:
    return Matrix(matrix.multiply(shares(matrix) >= _NEGLIGIBLE / 4))


def steps_of(graph: Graph) -> Iterator[tuple[str, Matrix]]:
    """For each type and direction, [node, node] the chances of one step."""
    for number, name in enumerate(graph.type_names):
        if (usable := (graph.types == number) & (graph.sources != graph.targets) & (graph.weights > 0)).any():
            ends = graph.sources[usable].astype(np.int32), graph.targets[usable].astype(np.int32)
            matrix = Matrix((graph.weights[usable].astype(np.float32), ends), (graph.node_count,) * 2)
            yield f"-{name}->", shares(matrix)
            yield f"<-{name}-", shares(Matrix(matrix.T))


def _routes(steps: dict[str, Matrix], is_target: Bools) -> list[StepChain]:
    """No step, and then the routes that most targets have and that do not fan out widely."""
    sample = np.flatnonzero(is_target)
    start = membership(sample[:: len(sample) // _SAMPLED_TARGETS + 1], len(is_target))

    def widths(route: StepChain) -> Ints:
        reached = start
        for step in route.steps:
            reached = Matrix(reached @ step)
        return np.diff(reached.indptr).astype(np.int64)

    def usual(routes: list[StepChain], most: int) -> list[StepChain]:
        with_widths = [(route, reach[reach > 0]) for route in routes if (reach := widths(route)).any()]
        narrow = [
            (route, reach)
            for route, reach in with_widths
            if len(route.steps) == 1 or reach.mean() <= _WIDEST_ROUTE
        ]
        return [route for route, _ in sorted(narrow, key=lambda item: -len(item[1]))[:most]]

    single = usual([StepChain(name, (step,)) for name, step in steps.items()], _MOST_STEPS)
    double = [
        StepChain(first.name + name, (*first.steps, step))
        for first in single
        for name, step in steps.items()
        if name.strip("<->") != first.name.strip("<->") or name == first.name
    ]
    return [StepChain("", ()), *single, *usual(double, _MOST_ROUTES - 1 - len(single))]
