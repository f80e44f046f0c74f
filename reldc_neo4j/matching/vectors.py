"""Embeddings: lists of numbers that some model made, compared by their cosine."""

import numpy as np

from reldc_neo4j.compute.arrays import Floats


def read_vector(value: object) -> Floats | None:
    """Scaled to unit length. None for anything but a list of finite numbers, or a Neo4j vector."""
    items = value.to_native() if hasattr(value, "to_native") else value
    if not isinstance(items, list | tuple) or not items or not set(map(type, items)) <= {int, float}:
        return None
    vector = np.array(items, np.float64)
    if not np.isfinite(vector).all():
        return None
    vector /= abs(vector).max() or 1
    return vector / (np.linalg.norm(vector) or 1)


def compare_vectors(a: object, b: object) -> float | None:
    these = read_vector(a)
    those = read_vector(b)
    if these is None or those is None or len(these) != len(those):
        return None
    return float(np.clip(these @ those, 0, 1))
