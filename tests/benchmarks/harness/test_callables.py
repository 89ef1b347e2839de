import os
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

import clearway
from clearway import InputError, benchmarks
from clearway.benchmarks.harness.callables import method_of
from clearway.benchmarks.harness.methods import own_files

NETWORK = clearway.read("test-network")

NOTEBOOK = """
import functools, dataclasses, sys
import numpy as np
import clearway, helper
from clearway import benchmarks
from clearway.benchmarks.harness.callables import method_of

NAMES, WEIGHTS, HOME = {"AB", "AD", "BC"}, np.arange(3), clearway.read("test-network")

@dataclasses.dataclass
class Settings:
    width: int = 2

@functools.cache
def depth(n):
    return n and depth(n - 1)

def decode(instance, time_limit, seed):
    assert depth(3) == 0 and WEIGHTS.sum() and "AB" in NAMES
    return clearway.plan_from_order(instance, helper.order(HOME), width=Settings().width)

print(method_of(decode).digest)
print(*benchmarks.run([HOME], [decode], "out", time_limit=5, bound_time_limit=0).outcome)
"""


def bench(methods, **options):
    return benchmarks.run([NETWORK], methods, "out", **{"time_limit": 5, "bound_time_limit": 0, **options})


def first_stops(instance, time_limit, seed, pick=0):
    plan = clearway.PartialPlan(instance)
    while not plan.complete:
        plan = plan.then(plan.next_stops()[pick])
    return plan


def test_functions_are_named_run_and_contained():
    runs = bench({"last": partial(first_stops, pick=-1), "fatal": lambda *_: os._exit(7)})
    assert dict(zip(runs.method, runs.outcome, strict=True)) == {"last": "legal", "fatal": "crash"}
    assert runs.value[0] == first_stops(NETWORK, 1, 0, -1).value
    assert "pickled" not in Path("out/benchmark.json").read_text()
    with pytest.raises(InputError, match="last has changed"):
        bench({"last": partial(first_stops, pick=0)})


def test_a_notebooks_function_resumes_after_a_restart():
    Path("helper.py").write_text("def order(instance):\n    return instance.roads\n")
    printed = [
        subprocess.check_output(
            [sys.executable, "-c", "\n" * seed + NOTEBOOK], env=os.environ | {"PYTHONHASHSEED": str(seed)}
        )
        for seed in (1, 2)
    ]
    assert printed[0] == printed[1] and printed[0].split()[1:] == [b"legal"]


def test_the_digest_follows_the_code_the_data_and_the_users_modules(monkeypatch):
    monkeypatch.syspath_prepend(".")

    def method(source):
        exec(source, names := {"__name__": "__main__"})
        return method_of(names["f"])

    source = "K = [1]\ndef g(): return 2\ndef f(*_):\n    import mine\n    return [g() + k for k in K]"
    versions = [source, source.replace("1", "3"), source.replace("2", "3"), source.replace("+", "-")]
    digests = [method(each).digest for each in versions]
    assert method(source + "  # a remark").digest == digests[0] and len(set(digests)) == 4
    assert set(own_files(method(source))) == {"mine.py"}
    Path("mine.py").write_text("")
    assert method(source).digest != digests[0]


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ([lambda instance: None], r"lambda must take \(instance, time_limit, seed\)"),
        ([partial(first_stops, pick=threading.Lock())], "first_stops cannot be sent.*lock"),
        ([first_stops, partial(first_stops, pick=1)], "2 methods have the name first_stops.*dictionary"),
        ([3], "a name or a function, not 3"),
    ],
)
def test_what_cannot_run_is_refused_at_once(methods, cause):
    with pytest.raises(InputError, match=cause):
        bench(methods)
