"""How much likelier each option is for lying near what its context already has.

A *source* is a distribution over nodes for each reference, such as the other targets of its context. A
*route* is up to two steps. Where a walk from the source ends, the target is picked by popularity among all
whose own route ends there. Its *lift* is that chance over its chance by popularity alone.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, as_rows, binary, membership, products, scaled_rows, weighted
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices

HERE, TOGETHER, TOGETHER_TWICE = "the other references here", "their usual company", "the company of that"
_MOST_STEPS, _MOST_ROUTES = 4, 6
_WIDEST_ROUTE = 60  # nodes that it reaches from a typical target
_NEGLIGIBLE = 0.002


class StepChain(NamedTuple):
    name: str
    steps: tuple[Matrix, ...]

    def follow(self, start: Matrix) -> Matrix:
        for step in self.steps:
            start = _pruned(Matrix(start @ step))
        return start


def shares(matrix: Matrix) -> Matrix:
    return scaled_rows(matrix, 1 / np.maximum(matrix.sum(axis=1), 1e-9))


def _pruned(matrix: Matrix, least: float = _NEGLIGIBLE) -> Matrix:
    matrix.data[matrix.data < least] = 0
    matrix.eliminate_zeros()
    return matrix


class NearbyTargets:
    def __init__(self, graph: Graph, is_context: Bools, is_target: Bools) -> None:
        """`graph` lacks the links of the references' own type."""
        steps = dict(_steps(graph))
        self._routes = _routes(steps, is_target)
        usual = sorted(steps, key=lambda name: -np.count_nonzero(np.diff(steps[name].indptr)[is_context]))
        self._context_steps = {
            name: steps[name] for name in usual[:_MOST_STEPS] if steps[name][is_context].nnz
        }

    def lifts(
        self, choices: Choices, own: Matrix, links: Matrix, popularity: Floats, wanted: set[str] | None
    ) -> Iterator[tuple[str, Float32s]]:
        """For each of the `wanted` paths, or for all, the lift of each option.

        `own` is [choice, node] what each choice is thought to mean. `links` is [context, node] the same for
        all references, and the certain links.
        """
        options, slots = np.unique(choices.options, return_inverse=True)
        pairs, ends = np.column_stack([choices.owners, len(choices) + slots]), {}
        for route in self._routes:
            arrivals, anchors = popularity, membership(options, len(popularity))
            for step in map(binary, route.steps):
                arrivals, anchors = arrivals @ step, Matrix(anchors @ step)
            ends[route.name] = weighted(anchors, 1 / np.maximum(arrivals, 1e-30)), arrivals > 0
        for source, start in self._sources(choices.contexts, own, links):
            for route in self._routes:
                names = {
                    back: ", ".join(filter(None, (source, route.name, back and f"back {back}")))
                    for back in ends
                }
                names = {back: name for back, name in names.items() if wanted is None or name in wanted}
                reached = route.follow(start) if names else start
                for back, name in names.items():
                    anchors, is_reachable = ends[back]
                    found = reached @ is_reachable.astype(np.float32)
                    if found.any():
                        both = as_rows(Matrix(sparse.vstack([reached, anchors], format="csr")))
                        # A walk that ends near no target says nothing.
                        yield name, products(both, pairs) + np.maximum(1 - found, 0)[choices.owners]

    def _sources(self, contexts: Ints, own: Matrix, links: Matrix) -> Iterator[tuple[str, Matrix]]:
        """None of them holds what the reference itself is thought to mean."""
        listed = Matrix(links[contexts])
        company = shares(_pruned(Matrix(listed - own)))
        yield HERE, company
        spread = shares(links)
        together, totals = Matrix(links.T @ spread), np.maximum(links.sum(axis=0), 1.0)
        for name in (TOGETHER, TOGETHER_TWICE):
            start = Matrix(company @ sparse.diags_array(1 / totals, dtype=np.float32))
            by_this_context = scaled_rows(Matrix(spread[contexts]), start.multiply(listed).sum(axis=1))
            company = shares(_pruned(Matrix(start @ together - by_this_context), _NEGLIGIBLE / 4))
            yield name, company
        for name, step in self._context_steps.items():
            near = Matrix(step[contexts])
            yield f"the context's {name}", near
            if (fellows := _fellow_targets(step, near, links, listed)).nnz:
                yield f"the targets of contexts with the same {name}", fellows


def _fellow_targets(step: Matrix, near: Matrix, links: Matrix, listed: Matrix) -> Matrix:
    """Those of the other contexts that share a neighbour. A neighbour with few of them counts more."""
    held = Matrix(step.T @ links)
    start = Matrix(near @ sparse.diags_array(1 / np.maximum(held.sum(axis=1), 1e-9), dtype=np.float32))
    by_this_context = scaled_rows(listed, start.multiply(near).sum(axis=1))
    return shares(_pruned(Matrix(start @ _pruned_by_row(held) - by_this_context), _NEGLIGIBLE / 4))


def _pruned_by_row(matrix: Matrix) -> Matrix:
    return Matrix(matrix.multiply(shares(matrix) >= _NEGLIGIBLE / 4))


def _steps(graph: Graph) -> Iterator[tuple[str, Matrix]]:
    """For each type and direction, [node, node] the chances of one step."""
    for number, name in enumerate(graph.type_names):
        if (own := (graph.types == number) & (graph.sources != graph.targets) & (graph.weights > 0)).any():
            ends = graph.sources[own].astype(np.int32), graph.targets[own].astype(np.int32)
            matrix = Matrix((graph.weights[own].astype(np.float32), ends), (graph.node_count,) * 2)
            yield f"-{name}->", shares(matrix)
            yield f"<-{name}-", shares(Matrix(matrix.T))


def _routes(steps: dict[str, Matrix], is_target: Bools) -> list[StepChain]:
    """No step, and then the routes that most targets have and that do not fan out widely."""
    sample = np.flatnonzero(is_target)
    start = membership(sample[:: len(sample) // 300 + 1], len(is_target))

    def widths(route: StepChain) -> Ints:
        reached = start
        for step in route.steps:
            reached = Matrix(reached @ step)
        return np.diff(reached.indptr).astype(np.int64)

    def usual(routes: list[StepChain], most: int) -> list[StepChain]:
        found = [(route, own[own > 0]) for route in routes if (own := widths(route)).any()]
        narrow = [
            (route, own) for route, own in found if len(route.steps) == 1 or own.mean() <= _WIDEST_ROUTE / 6
        ]
        return [route for route, _ in sorted(narrow, key=lambda one: -len(one[1]))[:most]]

    single = usual([StepChain(name, (step,)) for name, step in steps.items()], _MOST_STEPS)
    double = [
        StepChain(one.name + name, (*one.steps, step))
        for one in single
        for name, step in steps.items()
        if name.strip("<->") != one.name.strip("<->") or name == one.name
    ]
    return [StepChain("", ()), *single, *usual(double, _MOST_ROUTES - 1 - len(single))]
