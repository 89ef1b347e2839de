"""What we assume about numba. A failure here means that an upgrade has changed it."""

import numba
import numpy as np
import pytest

from clearway.core import compiled


def allocate():
    return len([1.0])


def test_a_lean_kernel_has_no_runtime_that_counts_references():
    with pytest.raises(Exception, match="NRT"):
        compiled.inner(allocate).compile(())


@compiled.inner
def lowest_bit(bits):
    return compiled.trailing_zeros(bits)


def test_one_compilation_serves_every_width_of_integer_and_every_constant():
    caller = numba.njit(lambda narrow: lowest_bit(narrow) + lowest_bit(8) + lowest_bit(1))
    assert caller(np.int32(4)) == 2 + 3 + 0
    assert len(lowest_bit.signatures) == 1


def test_kernels_release_the_interpreters_lock():
    assert compiled.kernel(allocate).targetoptions["nogil"]
    assert compiled.lean_kernel(allocate).targetoptions["nogil"]
