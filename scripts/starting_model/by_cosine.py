"""The model that collects the very first examples. It has no weights, so it fits any set of features."""

from collections import defaultdict

import numpy as np

from reldc_neo4j.duplicates.auto.model import DuplicateModel, Networks, NetworkWeights
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork


class _ByCosine(NetworkWeights):
    """The log-odds rise with the cosine of the whole records, and pass 0 at one half."""

    def networks(self):
        encoders = defaultdict(lambda: lambda features: 0 * features[:, :2])
        encoders["record"] = lambda features: 10 * features[:, :2]
        network = EvidenceNetwork(encoders, np.array([-5, 0], np.float32), np.zeros(1, np.float32))
        return Networks(network, network, lambda features: 0 * features)


def by_cosine() -> DuplicateModel:
    return DuplicateModel.model_construct(weights=_ByCosine.model_construct())
