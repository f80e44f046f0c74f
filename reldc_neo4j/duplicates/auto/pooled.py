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

CLOSEST = 3  # records that are noted for each cluster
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
            np.arange(count),
            records,
            values,
            items,
            data.sorts,
            data.groups,
            data.required,
            NearestRecords(np.full((count, CLOSEST + 1), -1), np.zeros((count, 0), np.float32)),
            np.zeros(count),
        )

    def take(self, places: Ints, channels: list[Channel], nearest_cosines: Float32s) -> "Pooled":
        """Before any merge. The nearest records that are left out still count, by their cosines."""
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
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.labels), prepend=-1))

    def merged(self, hosts: Ints, wrong_pairs: Floats | float = 0.0) -> tuple["Pooled", Ints]:
        """Joins the clusters with equal `hosts`. Also returns the new number of each old cluster."""
        _, firsts, numbers = np.unique(hosts, return_index=True, return_inverse=True)
        numbers, firsts = np.argsort(np.argsort(firsts))[numbers], np.sort(firsts)
        members = Matrix(membership(numbers, len(firsts)).T)
        closest = np.append(numbers, -1)[self.nearest.clusters[firsts]]
        for slot in range(1, closest.shape[1]):
            closest[(closest[:, :slot] == closest[:, slot, None]).any(axis=1), slot] = -1
        closest[closest == np.arange(len(firsts))[:, None]] = -1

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
