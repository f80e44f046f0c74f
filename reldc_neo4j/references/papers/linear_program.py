"""The delta-band linear program with the shorter-path constraint (adaptive paper, system 8)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.errors import DataError

# Many weights give the same slack. This price on what each adds to a case picks small ones, and zeros.
_PRICE = 1e-3
_ZERO = 1e-7


def solve_margins(
    gaps: sparse.csr_array, repeats: Floats, bounded: Bools, ordered: Sequence[tuple[int, int]], delta: float
) -> Floats:
    """The x >= 0 with the least sum of slack in `gaps @ x + slack >= delta`.

    A row counts `repeats` times. x is at most 1 where `bounded`, and x[i] >= x[j] for each ordered pair.
    """
    count = gaps.shape[1]
    sizes = abs(gaps).sum(axis=0) / np.maximum(np.bincount(gaps.indices, minlength=count), 1)
    sizes = np.where(sizes > 0, sizes, 1)
    scaled = gaps @ sparse.diags_array(1 / sizes)
    shorter, longer = np.array(ordered, np.int64).reshape(-1, 2).T
    norms, each = np.minimum(sizes[shorter], sizes[longer]), np.arange(len(shorter))
    orders = sparse.csr_array(
        (
            np.concatenate([norms / sizes[shorter], -norms / sizes[longer]]),
            (np.concatenate([shorter, longer]), np.tile(each, 2)),
        ),
        shape=(count, len(each)),
    )
    caps = -sparse.eye_array(count, format="csc")[:, np.flatnonzero(bounded)]
    # The dual has a row for each weight instead of one for each case, and solves many times faster.
    # x is in units of delta, so that the solver's tolerances mean the same for every delta.
    most = np.concatenate([repeats, np.full(len(each) + caps.shape[1], np.inf)])
    result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse arrays
        np.concatenate([-np.ones(len(repeats)), np.zeros(len(each)), sizes[bounded] / delta]),
        A_ub=sparse.hstack([scaled.T, orders, caps]),
        b_ub=np.where(bounded, _PRICE, 2 * _PRICE),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
    )
    if not result.success:
        raise DataError(f"The weights of the path types cannot be learned: {result.message} Use --model wm.")
    found = -np.asarray(result.ineqlin.marginals, np.float64)
    found = np.where(found > _ZERO, found, 0) * delta / sizes
    return np.where(bounded, np.minimum(found, 1), found)
