"""What the members of each of a rule's clusters have in all, and how a merge adds that up."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, membership
from reldc_neo4j.compute.threads import alongside
from reldc_neo4j.duplicates.auto.barriers import pooled_values
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.record_evidence import NearestRecords
from reldc_neo4j.duplicates.auto.rule_data import RuleData

# The nearest records that are noted for each cluster. One more slot holds the nearest that it cannot be.
CLOSEST = 3
MANY_PLACES = 20_000  # from here, a second thread pays


@dataclass(frozen=True, eq=False)
class Pooled:
    """Each matrix has a row for each cluster: the sum of its members' rows."""

    labels: Ints  # the cluster of each place, numbered in the order of their first places
    records: Matrix
    values: list[Matrix]  # for each field
    items: list[Matrix]  # for each channel
    sorts: Matrix
    groups: Matrix
    required: Ints  # as in `Barriers`
    nearest: NearestRecords
    wrong_pairs: Floats  # the expected number inside each cluster, by the chances of its merges

    @classmethod
    def of_places(cls, data: RuleData, records: Matrix) -> "Pooled":
        count = len(data)
        values = [measurer.field.of_place for measurer in data.measurers]
        items = [channel.items for channel in data.channels]
        return cls(
            labels=np.arange(count),
            records=records,
            values=values,
            items=items,
            sorts=data.sorts,
            groups=data.groups,
            required=data.required,
            nearest=NearestRecords(np.full((count, CLOSEST + 1), -1), np.zeros((count, 0), np.float32)),
            wrong_pairs=np.zeros(count),
        )

    def take(self, places: Ints, channels: list[Channel], nearest_cosines: Float32s) -> "Pooled":
        """Only these places, before any merge. Their nearest records elsewhere count by their cosines."""
        numbers = np.full(len(self.labels) + 1, -1)
        numbers[places] = np.arange(len(places))
        nearest = numbers[self.nearest.clusters[places]]
        # Where the items are the rule's own nodes, those at hand come first.
        at_hand_first = np.append(places, np.flatnonzero(numbers[:-1] < 0))
        items = [
            matrix[places][:, at_hand_first] if channel.reach == "between" else matrix[places]
            for channel, matrix in zip(channels, self.items, strict=True)
        ]
        return Pooled(
            np.arange(len(places)),
            self.records[places],
            [matrix[places] for matrix in self.values],
            items,
            self.sorts[places],
            self.groups[places],
            self.required[places],
            NearestRecords(nearest, nearest_cosines[places] * (nearest < 0)),
            self.wrong_pairs[places],
        )

    def first_places(self) -> Ints:
        """For each cluster, its lowest place."""
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.labels), prepend=-1))

    def merged(self, hosts: Ints, wrong_pairs: Floats | float = 0.0) -> tuple["Pooled", Ints]:
        """Joins the clusters with equal `hosts`. Also returns the new number of each old cluster."""
        _, firsts, numbers = np.unique(hosts, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(firsts))[numbers]  # in the order of their first places
        firsts = np.sort(firsts)
        members = Matrix(membership(numbers, len(firsts)).T)
        closest = _renumbered_nearest(self.nearest.clusters[firsts], numbers)

        def summed(*parts: Matrix) -> list[Matrix]:
            return [Matrix(members @ part) for part in parts]

        (records, sorts, *values), (groups, *items) = alongside(
            partial(summed, self.records, self.sorts, *self.values),
            partial(summed, self.groups, *self.items),
            len(self.labels) > MANY_PLACES,
        )
        return Pooled(
            numbers[self.labels],
            records,
            values,
            items,
            sorts,
            groups,
            pooled_values(self.required, numbers, len(firsts)),
            NearestRecords(closest, self.nearest.beyond[firsts]),
            np.asarray(np.bincount(numbers, self.wrong_pairs + wrong_pairs), np.float64),
        ), numbers


def _renumbered_nearest(nearest: Ints, numbers: Ints) -> Ints:
    """By the clusters' new `numbers`. A slot is emptied if it repeats another, or names its own cluster."""
    closest = np.append(numbers, -1)[nearest]
    for slot in range(1, closest.shape[1]):
        closest[(closest[:, :slot] == closest[:, slot, None]).any(axis=1), slot] = -1
    closest[closest == np.arange(len(closest))[:, None]] = -1
    return closest
