"""Items that are alike because the same names turn up at them: venues of one field, shops of one town."""

import numpy as np
from scipy import sparse

from reldc_neo4j.arrays import Ints, rows_of
from reldc_neo4j.clustering.auto.blocks import membership, run_starts

_MOST_RELATED = 10
_ITSELF = 0.5
# A name that turns up everywhere relates nothing, and would cost the square of its items.
_MOST_ITEMS_OF_A_NAME = 30


def spread_to_related(items: sparse.csr_array, name_of_place: Ints) -> sparse.csr_array | None:
    """Each place's weight, shared out among the items related to its own.

    None unless the items are meeting places: a node has about one, and one has many names.
    """
    named = membership(name_of_place, int(name_of_place.max(initial=0)) + 1)
    visits = sparse.csr_array((named.T @ items) > 0).astype(np.float64)
    visitors = visits.sum(axis=0)
    if items.nnz > 1.5 * np.count_nonzero(np.diff(items.indptr)) or visits.nnz < 3 * np.count_nonzero(
        visitors
    ):
        return None
    visits = visits[np.diff(visits.indptr) <= _MOST_ITEMS_OF_A_NAME]
    together = sparse.csr_array(visits.T @ visits)
    rows, columns = rows_of(together.indptr.astype(np.int64)), together.indices
    # One name is left out of each count, or two namesakes would relate their own items.
    likeness = (together.data - 1) / np.sqrt(visitors[rows] * visitors[columns]) * (rows != columns)
    order = np.lexsort((columns, -likeness, rows))
    kept = order[(np.arange(len(order)) - run_starts(rows[order]) < _MOST_RELATED) & (likeness[order] > 0)]
    if not len(kept):
        return None
    related = sparse.csr_array((likeness[kept], (rows[kept], columns[kept])), shape=together.shape)
    related = related + _ITSELF * sparse.eye_array(related.shape[0])
    return sparse.csr_array(items @ (sparse.diags_array(1 / related.sum(axis=1)) @ related))
