"""Learns the weights of path types from choices whose answers are known (adaptive paper, section 3.3)."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.papers.path_type_model import PathTypeModel, WeightedType
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import LabelledChoices


def learn_path_types(
    labelled_graphs: Sequence[LabelledChoices],
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    progress: Progress = SILENT,
) -> PathTypeModel:
    """Uses the choices that have their answer among several options. With none, the model has no types."""
    # scipy.optimize takes long to import, and most runs need none of it.
    from scipy import sparse

    from reldc_neo4j.references.papers.cases import gather_option_pairs
    from reldc_neo4j.references.papers.linear_program import solve_margins
    from reldc_neo4j.references.papers.screening import prefix_pairs

    model = settings.model
    if model not in ("ptm", "hm1", "hm2"):
        raise ConfigError(f"Path types are learned for ptm, hm1 and hm2, not for {model}.")
    cases, types = gather_option_pairs(labelled_graphs, settings, graph_settings, progress), []
    if len(cases.repeats):
        parts = {
            "ptm": [cases.counts],
            "hm1": [cases.probabilities],
            "hm2": [cases.counts, cases.probabilities],
        }
        gaps, count = sparse.csr_array(sparse.hstack(parts[model])), len(cases.types)
        # Probabilities are too small to reach delta under a bound. Section 3.5 lets HM1 be scaled instead.
        bounded = np.arange(gaps.shape[1]) < (0 if model == "hm1" else count)
        with progress.step("Learning the weights of path types"):
            found = solve_margins(gaps, cases.repeats, bounded, prefix_pairs(cases.types), settings.delta)
        if model == "hm1" and found.any():
            found /= found.max()
        w, gamma = np.pad(found, (0, 2 * count - len(found))).reshape(2, count)
        adds = ((cases.repeats @ gaps) * found).reshape(-1, count).sum(axis=0)
        types = [
            WeightedType(reference=cases.types[at][0], steps=cases.types[at][1], w=w[at], gamma=gamma[at])
            for at in np.argsort(-adds, kind="stable")
            if w[at] or gamma[at]
        ]
    return PathTypeModel(
        model=model, max_length=settings.max_length, cases=cases.references, types=tuple(types)
    )
