"""What the vectors that the graph already has say about two clusters."""

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats
from reldc_neo4j.engine.features import FeatureFamily, log_count

EMBEDDING = FeatureFamily[Float32s, int]("embedding")


@EMBEDDING.several("plain", "fourth power")
def cosine(cosines: Float32s, dimensions: int) -> list[Float32s]:
    """Of the centred vectors, so that unrelated ones have 0."""
    return [cosines, cosines**4]


@EMBEDDING.feature
def closeness(cosines: Float32s, dimensions: int) -> Float32s:
    """It tells apart the cosines that are close to 1."""
    return np.asarray(-np.log(1.001 - cosines) / 4)


@EMBEDDING.feature
def vector_size(cosines: Float32s, dimensions: int) -> Floats:
    """Short vectors are close by chance more often."""
    return log_count(dimensions, 64)
