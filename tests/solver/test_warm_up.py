"""A kernel that no warm-up calls would be compiled within the user's time limit."""

import subprocess
import sys

# In a process of its own, since other tests call kernels too.
PROGRAM = """
import sys
import clearway.solver.exact
from clearway.bounds import warm_up as bounds
from clearway.bounds.least_time import prover
from clearway.core import hierarchy
from clearway.core.kernel_cache import KernelCache
from clearway.heuristics import warm_up as heuristics

for module in (bounds, prover, hierarchy, heuristics):
    module.warm_up()
modules = [module for name, module in sys.modules.items() if name.startswith("clearway.")]
named = [each for module in modules for each in vars(module).values()]
kernels = {each for each in named if isinstance(getattr(each, "_cache", None), KernelCache)}
assert len(kernels) > 30
functions = [each.py_func for each in kernels]
parts = [function.__globals__.get(name) for function in functions for name in function.__code__.co_names]
cold = [each for each in kernels if not each.signatures and not any(each is part for part in parts)]
print(*(each.__name__ for each in cold))
"""


def test_the_warm_ups_call_every_kernel():
    run = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout.split()) == (0, []), run.stderr
