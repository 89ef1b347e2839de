import copy

import numpy as np
import pytest

from clearway.core.bundle import Bundle
from clearway.core.compiled import lean_kernel


class Ledger(Bundle):
    totals: np.void
    rows: np.ndarray
    grid: np.ndarray


def new_ledger():
    rows = np.array([(1, 0.5), (2, 1.5), (3, 2.5)], np.dtype([("count", "u4"), ("load", "f8")], align=True))
    return Ledger(np.zeros(1, [("load", "f8")])[0], rows, np.arange(12).reshape(3, 4))


@lean_kernel
def add_up(ledger):
    for row in ledger.rows[1:]:
        ledger.totals.load += max(row.load, 2) * ledger.grid[int(row.load), row.count]
    ledger.rows[0] = ledger.rows[2]
    ledger.grid[0][1] = min(-1, ledger.grid[:, 2][len(ledger.grid) - 1])


def test_compiled_code_reads_and_writes_the_arrays_in_place():
    ledger = new_ledger()
    add_up(ledger)
    assert ledger.totals["load"] == 2 * 6 + 2.5 * 11
    assert (ledger.rows["count"].tolist(), ledger.grid[0, 1]) == ([3, 2, 3], -1)


@pytest.mark.parametrize("duplicate", [Ledger.copy, copy.deepcopy])
def test_a_copy_shares_nothing(duplicate):
    ledger = new_ledger()
    twin = duplicate(ledger)
    add_up(twin)
    assert (ledger.totals["load"], ledger.grid[0, 1]) == (0, 1)
    assert (twin.totals["load"], twin.grid[0, 1]) == (39.5, -1)


def test_an_array_with_gaps_is_refused():
    ledger = new_ledger()
    with pytest.raises(ValueError, match="contiguous"):
        Ledger(ledger.totals, ledger.rows, ledger.grid.T)
