"""What we assume about numba. A failure here means that an upgrade has changed it."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from clearway.core import compiled

PROGRAM = """
from clearway.core.compiled import inline, kernel, lean_kernel, watch_compilation

@inline
def half(x):
    return x / 2

@lean_kernel
def quarter(x):
    return half(half(x))

@kernel
def ratio(x, y):
    return x / y

with watch_compilation(lambda: print("compiling")) as watch:
    print(quarter(1.0), ratio(1.0, 0.0))
print(watch.seconds > 0)
"""


@pytest.mark.parametrize("writable", [True, False])
def test_compilation_is_announced_once_and_cached_also_beside_unwritable_sources(tmp_path, writable):
    (tmp_path / "kernels.py").write_text(PROGRAM)
    if not writable:
        (tmp_path / "__pycache__").write_text("A file in the way, which stops even the root user.")
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")

    def run():
        command = [sys.executable, str(tmp_path / "kernels.py")]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        ).stdout.split()

    assert run() == ["compiling", "0.25", "inf", "True"]
    assert run() == ["0.25", "inf", "False"]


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
