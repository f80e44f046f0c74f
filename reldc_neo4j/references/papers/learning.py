"""Learns the weights of path types from choices whose answers are known (adaptive paper, section 3.3).

It solves the delta-band linear program with the shorter-path constraint (system 8).
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.papers.option_pairs import gather_option_pairs, prefix_pairs
from reldc_neo4j.references.papers.path_type_model import PathTypeModel, WeightedType
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import LabelledChoices

# Many weights give the same slack. This price on what each adds to a case picks small ones, and zeros.
_PRICE = 1e-3
_ZERO = 1e-7


def solve_margins(
    gaps: sparse.csr_array, repeats: Floats, bounded: Bools, ordered: Sequence[tuple[int, int]], delta: float
) -> Floats:
    """The x >= 0 with the least sum of slack in `gaps @ x + slack >= delta`.

    A row counts `repeats` times. x is at most 1 where `bounded`, and x[i] >= x[j] for each ordered pair.
    """
    count = gaps.shape[1]
    sizes = abs(gaps).sum(axis=0) / np.maximum(np.bincount(gaps.indices, minlength=count), 1)
    sizes = np.where(sizes > 0, sizes, 1)
    scaled = gaps @ sparse.diags_array(1 / sizes)
    shorter, longer = np.array(ordered, np.int64).reshape(-1, 2).T
    norms = np.minimum(sizes[shorter], sizes[longer])
    each = np.arange(len(shorter))
    orders = sparse.csr_array(
        (
            np.concatenate([norms / sizes[shorter], -norms / sizes[longer]]),
            (np.concatenate([shorter, longer]), np.tile(each, 2)),
        ),
        shape=(count, len(each)),
    )
    caps = -sparse.eye_array(count, format="csc")[:, np.flatnonzero(bounded)]
    # The dual has a row for each weight instead of one for each case, and solves many times faster.
    # x is in units of delta, so that the solver's tolerances mean the same for every delta.
    most = np.concatenate([repeats, np.full(len(each) + caps.shape[1], np.inf)])
    from scipy.optimize import linprog  # slow to import, and most runs need none of it

    result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse arrays
        np.concatenate([-np.ones(len(repeats)), np.zeros(len(each)), sizes[bounded] / delta]),
        A_ub=sparse.hstack([scaled.T, orders, caps]),
        b_ub=np.where(bounded, _PRICE, 2 * _PRICE),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
    )
    if not result.success:
        raise DataError(f"The weights of the path types cannot be learned: {result.message} Use --model wm.")
    solution = -np.asarray(result.ineqlin.marginals, np.float64)
    solution = np.where(solution > _ZERO, solution, 0) * delta / sizes
    return np.where(bounded, np.minimum(solution, 1), solution)


def learn_path_types(
    labelled_graphs: Sequence[LabelledChoices],
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    progress: Progress = SILENT,
) -> PathTypeModel:
    """Uses the choices that have their answer among several options. With none, the model has no types."""
    model = settings.model
    if model not in ("ptm", "hm1", "hm2"):
        raise ConfigError(f"Path types are learned for ptm, hm1 and hm2, not for {model}.")
    cases = gather_option_pairs(labelled_graphs, settings, graph_settings, progress)
    types = []
    if len(cases.repeats):
        parts = {
            "ptm": [cases.counts],
            "hm1": [cases.probabilities],
            "hm2": [cases.counts, cases.probabilities],
        }
        gaps = sparse.csr_array(sparse.hstack(parts[model]))
        count = len(cases.types)
        # Probabilities are too small to reach delta under a bound. Section 3.5 lets HM1 be scaled instead.
        bounded = np.arange(gaps.shape[1]) < (0 if model == "hm1" else count)
        with progress.step("Learning the weights of path types"):
            solution = solve_margins(gaps, cases.repeats, bounded, prefix_pairs(cases.types), settings.delta)
        if model == "hm1" and solution.any():
            solution /= solution.max()
        w, gamma = np.pad(solution, (0, 2 * count - len(solution))).reshape(2, count)
        adds = ((cases.repeats @ gaps) * solution).reshape(-1, count).sum(axis=0)
        types = [
            WeightedType(reference=cases.types[at][0], steps=cases.types[at][1], w=w[at], gamma=gamma[at])
            for at in np.argsort(-adds, kind="stable")
            if w[at] or gamma[at]
        ]
    return PathTypeModel(
        model=model, max_length=settings.max_length, cases=cases.references, types=tuple(types)
    )
