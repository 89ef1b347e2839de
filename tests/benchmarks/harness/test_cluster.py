import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cloudpickle
import pytest

from clearway import InputError, benchmarks
from support.commands import python

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(eventually):
    """A scheduler's address and two workers by their pids. Each has an empty folder of its own."""
    processes = []

    def start(*arguments):
        folder = Path(f"node-{len(processes)}")
        folder.mkdir()
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *LOOPBACK], cwd=folder))

    try:
        file = Path("scheduler.json").resolve()
        start("scheduler", "--port", "0", "--scheduler-file", file)
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        yield address, {worker.pid: worker for worker in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.filterwarnings("ignore:.*no workers yet")
def test_no_row_is_lost_or_doubled_when_a_worker_is_killed_in_mid_run(cluster, eventually, has_ended):
    address, workers = cluster
    options = {"seeds": 4, "time_limit": 100, "bound_time_limit": 0, "cluster": address}
    with ThreadPoolExecutor() as background:
        running = background.submit(benchmarks.run, "test-network", "mine:gated", "out", **options)
        try:
            eventually(lambda: Path("waiting").exists() or running.done())
            run, worker = map(int, Path("waiting").read_text().split())
            workers[worker].kill()
            eventually(lambda: has_ended(run))
        finally:
            Path("gate").touch()
        runs = running.result(timeout=120)
    assert list(runs.seed) == [0, 1, 2, 3] and runs.legal.all()
    assert not Path("calls.txt").exists(), "the method ran in this folder, not in one made on the worker"


def test_a_bad_address_is_named():
    with pytest.raises(InputError, match="no Dask scheduler"):
        benchmarks.run("test-network", "greedy", "out", cluster="nonsense://127.0.0.1:1")


def test_a_machine_without_this_clearway_is_named_before_any_job(cluster):
    def install(version):
        from importlib import metadata

        def distribution(name):
            if version is None:
                raise metadata.PackageNotFoundError(name)
            return type("Distribution", (), {"version": version})

        metadata.distribution = distribution

    address, _ = cluster
    with distributed.Client(address) as client:
        client.wait_for_workers(2)
        for change, version, complaint in [
            (client.run, "0.9", "worker tcp://.* has Clearway 0.9: install Clearway"),
            (client.run, None, "worker tcp://.* has no Clearway"),
            (client.run_on_scheduler, None, "scheduler has no Clearway"),
        ]:
            change(install, version)
            with pytest.raises(InputError, match=complaint):
                benchmarks.run("test-network", "mine:good", "out", cluster=address)
        assert not client.get_task_stream()


def test_a_task_reaches_a_worker_without_clearway_and_fails_there():
    from clearway.benchmarks.harness.cluster import _sealed, this_machine

    Path("task").write_bytes(cloudpickle.dumps(_sealed(this_machine)))
    receive = "import pickle, sys; sys.modules['clearway'] = None; task = pickle.load(open('task', 'rb'))"
    ending = python(f"{receive}; print('received'); task()")
    assert ending.out == "received\n" and "ModuleNotFoundError" in ending.err
