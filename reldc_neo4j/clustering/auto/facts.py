"""All that is known of one rule's nodes, laid out for the compiled code."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reldc_neo4j.arrays import Floats, Ints, starts_of
from reldc_neo4j.clustering.auto.blocks import membership
from reldc_neo4j.clustering.auto.context import TUNE, Channel
from reldc_neo4j.clustering.auto.evidence import MARK, Model
from reldc_neo4j.clustering.auto.profiles import Profiles, build_profiles
from reldc_neo4j.clustering.auto.tables import Attribute, Names
from reldc_neo4j.clustering.constraints import Mark


@dataclass(frozen=True, eq=False)
class Facts:
    names: Names
    attributes: list[Attribute]
    channels: list[Channel]
    values: Ints
    """By place and field."""
    items: sparse.csr_array
    """By place and item. A place's weights in a channel sum to its presence there."""
    presence: Floats
    item_columns: Ints
    """The column that each item has in its channel."""
    model: Model
    """With nothing estimated yet."""

    @property
    def column_names(self) -> list[str]:
        fields = [self.names.field, *(attribute.field for attribute in self.attributes)]
        return [part.name for part in fields] + [channel.name for channel in self.channels]

    def profiles(self, labels: Ints) -> Profiles:
        return build_profiles(labels, self.values, self.items, self.presence)


def mark_matrix(marks: list[Mark], count: int) -> sparse.csr_array:
    places = np.array([place for mark in marks for place in mark.places], np.int64)
    starts = starts_of(np.array([len(mark.places) for mark in marks], np.int64))
    return sparse.csr_array((np.ones(len(places)), places, starts), shape=(len(marks), count)).T.tocsr()


def gather_facts(
    names: Names,
    attributes: list[Attribute],
    channels: list[Channel],
    marks: sparse.csr_array,
    nodes: Ints,
    stand_in: Ints,
) -> Facts:
    """`stand_in` maps each node of the graph to the node that it counts as, when it is a neighbour."""
    merging = membership(stand_in, len(stand_in))
    itself = merging[nodes]
    blocks, columns = [marks], [np.arange(marks.shape[1])]
    presence = np.zeros((marks.shape[0], len(channels)))
    for number, channel in enumerate(channels):
        items = channel.items
        if channel.source == "neighbours":
            items = items @ merging
            # A namesake nearby would be an item of every bearer of the name.
            items = sparse.csr_array(items - items.multiply(itself))
        sums = items.sum(axis=1)
        presence[:, number] = np.minimum(sums, 1)
        # An item that only one node has can never be shared.
        columns.append(np.flatnonzero(np.bincount(items.indices, minlength=items.shape[1]) > 1))
        blocks.append((sparse.diags_array(1 / np.maximum(sums, 1)) @ items)[:, columns[-1]])
    items = sparse.csr_array(sparse.hstack(blocks, format="csr"))
    masses = items.sum(axis=0)

    tables: list[Names | Attribute] = [names, *attributes]
    offsets = starts_of(np.array([len(table.field.values) for table in tables]))
    values = np.column_stack([table.field.of_place for table in tables])
    model = Model(
        starts=starts_of(np.concatenate([np.diff(table.pairs.starts) for table in tables])),
        others=np.concatenate([table.pairs.others + offsets[field] for field, table in enumerate(tables)]),
        weights=np.concatenate([names.ceilings, *(attribute.ratios for attribute in attributes)]),
        ceilings=names.ceilings,
        detail=names.detail,
        crowds=names.crowds,
        spellings=names.field.spellings,
        any_pair=0.0,
        elsewhere=np.full(len(names.detail), 0.5),
        item_channels=np.repeat([MARK, *range(len(channels))], [len(kept) for kept in columns]),
        item_masses=masses,
        item_units=masses / np.maximum(np.bincount(items.indices, minlength=len(masses)), 1),
        channel_masses=presence.sum(axis=0),
        reliability=np.full(len(tables) + len(channels), 0.5),
        wholeness=np.zeros(len(tables) + len(channels)),
        is_key=np.array([False, *(attribute.is_key for attribute in attributes), *[False] * len(channels)]),
        is_link=np.array([False] * len(tables) + [channel.source == "neighbours" for channel in channels]),
        tune=TUNE,
    )
    values = np.where(values >= 0, values + offsets[:-1], -1)
    return Facts(names, attributes, channels, values, items, presence, np.concatenate(columns), model)
