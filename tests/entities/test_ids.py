"""Ids follow their records through any regrouping."""

import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from reldc_neo4j.entities.ids import IdChange, Ledger, assign_ids, id_number, id_text


def regroup(ledger, groups, retired=()):
    """`groups` are lists of numbers that stand for records."""
    records = np.array([record for group in groups for record in group], np.int64)
    numbers = np.array([number for number, group in enumerate(groups) for _ in group], np.int64)
    taken = np.array([id_number(entity) for entity in retired], np.int64)
    new, changes = assign_ids(ledger, records, numbers, np.zeros(len(records), np.bool_), taken)
    return new, dict(zip(new.records.tolist(), map(id_text, new.entities.tolist()), strict=True)), changes


def test_the_oldest_id_stays_when_entities_join():
    ledger, first, _ = regroup(Ledger(), [[9]])
    ledger, second, _ = regroup(ledger, [[9], [1, 2, 3]])
    _, joined, changes = regroup(ledger, [[1, 2, 3, 9]])
    assert set(joined.values()) == {first[9]}
    assert changes == [IdChange("joined", second[1], first[9])]


def test_the_larger_part_keeps_the_id_also_without_the_record_that_it_was_made_from():
    ledger, before, _ = regroup(Ledger(), [[1, 2, 3]])
    _, after, changes = regroup(ledger, [[1], [2, 3]])
    assert after[2] == after[3] == before[1] != after[1]
    assert changes == [IdChange("split", before[1], after[1])]


@pytest.mark.parametrize("seed", range(20))
def test_random_regroupings(seed):
    rng, ledger, ids, retired = random.Random(seed), Ledger(), {}, set()
    for _ in range(12):
        groups = defaultdict(list)
        for record in rng.sample(range(1, 15), 11):
            groups[ids[record] if record in ids and rng.random() < 0.7 else rng.randrange(6)].append(record)
        keys = list(groups)
        groups[keys[0]] += groups.pop(keys[-1]) if len(keys) > 1 and rng.random() < 0.5 else []
        ledger, new, changes = regroup(ledger, list(groups.values()), retired)

        assert len(set(new.values())) == len(groups)
        assert not retired & set(new.values())
        ended = {change.entity: change.successor for change in changes if change.change != "split"}
        assert ended.keys() == set(ids.values()) - set(new.values())
        for entity in set(ids.values()):
            parts = Counter(new[record] for record in ids if ids[record] == entity and record in new)
            assert parts[ended.get(entity, entity)] == max(parts.values(), default=0)
        retired |= ended.keys()
        ids = new
        assert regroup(ledger, list(groups.values()), retired)[1:] == (ids, [])
