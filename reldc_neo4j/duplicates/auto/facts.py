"""All that is known of one rule's nodes, laid out for the compiled code."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.duplicates.auto.blocks import membership
from reldc_neo4j.duplicates.auto.context import Channel
from reldc_neo4j.duplicates.auto.model import MARK, Model
from reldc_neo4j.duplicates.auto.profiles import Profiles, build_profiles
from reldc_neo4j.duplicates.auto.tables import Attribute, Names
from reldc_neo4j.duplicates.constraints import CannotLinkGroup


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
    novelty: Floats
    item_columns: Ints
    """The column that each item has in its channel."""
    model: Model
    """With nothing estimated yet."""

    @property
    def column_names(self) -> list[str]:
        fields = [self.names.field, *(attribute.field for attribute in self.attributes)]
        return [part.name for part in fields] + [channel.name for channel in self.channels]

    def profiles(self, labels: Ints) -> Profiles:
        return build_profiles(labels, self.values, self.items, self.presence, self.novelty)


def mark_matrix(marks: list[CannotLinkGroup], count: int) -> sparse.csr_array:
    places = np.array([place for mark in marks for place in mark.places], np.int64)
    starts = starts_of(np.array([len(mark.places) for mark in marks], np.int64))
    return sparse.csr_array((np.ones(len(places)), places, starts), shape=(len(marks), count)).T.tocsr()


def _novelty(names: Names, fingerprints: Floats) -> Floats:
    """Copies of one mention, with similar names and the same neighbours, are one witness between them."""
    family = np.append(names.families, -1)[names.field.of_place]
    surroundings = np.unique(fingerprints, return_inverse=True)[1]
    _, copy, copies = np.unique(family << 32 | surroundings, return_inverse=True, return_counts=True)
    return 1 / copies[copy]


def _as_items(channels: list[Channel], nodes: Ints, stand_in: Ints) -> Iterator[Channel]:
    merging = membership(stand_in, len(stand_in))
    for channel in channels:
        if channel.source != "neighbours":
            yield channel
            continue
        items = channel.items @ merging
        # A namesake nearby would be an item of every bearer of the name.
        yield replace(channel, items=sparse.csr_array(items - items.multiply(merging[nodes])))


def gather_facts(
    names: Names,
    attributes: list[Attribute],
    channels: list[Channel],
    marks: sparse.csr_array,
    nodes: Ints,
    stand_in: Ints,
) -> Facts:
    """`stand_in` maps each node of the graph to the node that it counts as, when it is a neighbour."""
    channels = list(_as_items(channels, nodes, stand_in))
    blocks, columns = [marks], [np.arange(marks.shape[1])]
    presence = np.zeros((marks.shape[0], len(channels)))
    fingerprints, salt = np.zeros(len(nodes)), np.random.default_rng(0).random(len(stand_in))
    for number, channel in enumerate(channels):
        items = channel.items
        if channel.source == "neighbours":
            fingerprints += items.sorted_indices() @ salt
        sums = items.sum(axis=1)
        presence[:, number] = np.minimum(sums, 1)
        # An item that only one node has can never be shared.
        columns.append(np.flatnonzero(np.bincount(items.indices, minlength=items.shape[1]) > 1))
        blocks.append((sparse.diags_array(1 / np.maximum(sums, 1)) @ items)[:, columns[-1]])
    items = sparse.csr_array(sparse.hstack(blocks, format="csr"))
    masses = np.bincount(items.indices, items.data, items.shape[1]).astype(np.float64)

    tables: list[Names | Attribute] = [names, *attributes]
    offsets = starts_of(np.array([len(table.field.values) for table in tables]))
    values = np.column_stack([table.field.of_place for table in tables])
    sources = ["property"] * len(tables) + [channel.source for channel in channels]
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
        far_reliability=np.zeros(len(tables) + len(channels)),
        wholeness=np.zeros(len(tables) + len(channels)),
        is_key=np.array([False, *(attribute.is_key for attribute in attributes), *[False] * len(channels)]),
        is_link=np.array([source == "neighbours" for source in sources]),
        is_indirect=np.array([False] * len(tables) + [channel.is_indirect for channel in channels]),
        between_column=sources.index("between") if "between" in sources else -1,
        own_columns=sum(source in ("property", "between") for source in sources),
    )
    values = np.where(values >= 0, values + offsets[:-1], -1)
    novelty = _novelty(names, fingerprints)
    return Facts(
        names, attributes, channels, values, items, presence, novelty, np.concatenate(columns), model
    )
