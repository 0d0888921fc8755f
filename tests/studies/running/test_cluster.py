"""A real scheduler and its workers, on loopback."""

import json
import shutil
import socket
import subprocess
import sys
from concurrent.futures import Future
from contextlib import ExitStack

import distributed
import pytest
from distributed import Scheduler, SpecCluster
from support.studies import DAYS, csv_rows, started, stored, until, write

from paratransit import InputError, study
from paratransit.studies.running import cluster, worker_tasks
from paratransit.studies.running.worker_pool import WorkerPool

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
FILES = {
    "day/settings.toml": '[travel]\nmatrix = "../minutes.csv"\n',
    "day/requests.csv": "id,pickup_node,dropoff_node\n1,a,b\n",
    "day/vehicles.csv": "id,depot_node,seats\nvan,a,2\n",
    "minutes.csv": ",a,b\na,0,7\nb,9,0\n",
    "beside.py": "def doubled(x):\n    return 2 * x\n",
}
CODE = """
import sys
sys.path.insert(0, os.path.dirname(__file__))
import beside

def waits(instance, seed):
    if seed == 3 and not os.path.exists(os.environ["MARK"]):
        with open(os.environ["MARK"], "w") as file:
            file.write(str(os.getppid()))
        time.sleep(600)
    return beside.doubled(direct(instance))
paratransit.register("darp", "waits", "bound", waits)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_workers_need_no_file_of_the_clients_and_may_be_killed(tmp_path, monkeypatch):
    path = write(tmp_path / "client", 'instances = "day"\nmethods = "waits"\nseeds = 5', CODE)
    for name, text in FILES.items():
        (path.parent / name).parent.mkdir(exist_ok=True)
        (path.parent / name).write_text(text)
    out, address, mark = tmp_path / "out", tmp_path / "address.json", tmp_path / "mark"
    monkeypatch.setenv("MARK", str(mark))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    with ExitStack() as stack:

        def start(*words, stderr=subprocess.DEVNULL):
            process = stack.enter_context(started(*words, cwd=tmp_path, stderr=stderr))
            stack.callback(process.kill)
            return process

        start("-m", "dask", "scheduler", "--port", 0, "--scheduler-file", address, *LOOPBACK)
        until(lambda: address.exists() and address.read_text().strip().endswith("}"))
        scheduler = json.loads(address.read_text())["address"]
        # The first wait is for a person at a terminal. A busy machine starts workers more slowly.
        (tmp_path / "patient.py").write_text(
            "from paratransit.studies.running import run_queue\n"
            "from paratransit.cli.main import main\n"
            "run_queue.FIRST_WAIT_SECONDS = 120\nmain()\n"
        )
        words = "study", path, "--out", out, "--scheduler", scheduler
        client = start(tmp_path / "patient.py", *words, stderr=subprocess.PIPE)
        assert "Waiting" in client.stderr.readline()
        shutil.rmtree(path.parent)
        options = "--nthreads", 1, "--no-nanny", *LOOPBACK
        workers = {
            w.pid: w for w in (start("-m", "dask", "worker", scheduler, *options) for _ in "ab")
        }
        workers[int(until(lambda: mark.exists() and mark.read_text()))].kill()
        assert "is made again" in client.communicate(timeout=120)[1]
        assert client.returncode == 0
    rows = csv_rows(out)
    assert [(row["seed"], row["bound"]) for row in rows] == [(str(k), "14.0") for k in range(5)]
    assert len(stored(out)) == 5 and rows[3]["attempts"] == "2"


def test_an_unreachable_scheduler_is_reported_before_any_run(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    path = write(tmp_path, DAYS + 'methods = "alone"')
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "no port"):
            with pytest.raises(InputError, match="Cannot reach a scheduler"):
                study(path, scheduler=address)
    assert not (tmp_path / "trial-results").exists()


class Listing:
    """Stands in for a client: workers by address, each with its threads and its machine's cores."""

    def __init__(self, workers, **versions):
        self.workers, self.versions = workers, versions

    def nthreads(self):
        return {address: threads for address, (threads, _) in self.workers.items()}

    def run(self, function, workers, on_error):
        found, cores = worker_tasks.describe(), self.workers[workers[0]][1]
        found["machine"]["cores"], found["cores"] = len(cores), cores
        found["versions"] |= self.versions
        return {workers[0]: found}

    def run_on_scheduler(self, function, package):
        return self.versions.get("scheduler", function(package))

    def processing(self, workers):
        return {}

    def submit(self, function, *arguments, workers, pure):
        future = Future()
        if self.versions.get("stalls"):
            future.set_exception(TimeoutError())
        else:
            future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize(
    ("workers", "threads", "at_once"),
    [
        ({"tcp://a:1": (4, [0, 1, 2, 3])}, 1, 4),
        ({"tcp://a:1": (4, [0, 1, 2, 3])}, 3, 1),
        ({"tcp://a:1": (2, [0, 1]), "tcp://a:2": (2, [0, 1])}, 1, 2),
        ({"tcp://a:1": (1, [0, 1]), "tcp://a:2": (1, [0, 1])}, 2, 1),
        ({"tcp://a:1": (1, [0]), "tcp://a:2": (1, [1])}, 1, 2),
        ({"tcp://a:1": (1, [0]), "tcp://a:2": (1, [1])}, 2, 0),
        ({"tcp://a:1": (2, [0, 1]), "tcp://b:1": (2, [0, 1])}, 2, 2),
    ],
)
def test_runs_do_not_share_cores(workers, threads, at_once):
    pool, busy = WorkerPool(Listing(workers)), []
    pool.refresh()
    while free := pool.free(threads, busy):
        busy.append((free[0], threads))
    assert len(busy) == at_once


def test_a_scheduler_of_another_version_is_refused_only_if_the_handshake_fails(tmp_path):
    options = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with SpecCluster(scheduler={"cls": Scheduler, "options": options}) as older:
        older.scheduler.handlers["versions"] = lambda: {"packages": {"distributed": "2021.3.0"}}
        with cluster.connected(older.scheduler_address) as client:
            assert client.nthreads() == {}
        older.scheduler.handlers["identity"] = lambda unknown_to_our_client: None
        with pytest.raises(InputError, match=r"has Dask 2021\.3\.0, and this machine has"):
            study(write(tmp_path, DAYS + 'methods = "alone"'), scheduler=older.scheduler_address)


@pytest.mark.parametrize("machine", ["distributed", "scheduler"])
def test_another_version_of_dask_that_runs_a_task_is_only_warned_of(machine, caplog):
    pool = WorkerPool(Listing({"tcp://a:1": (1, [0])}, **{machine: "0.7"}))
    pool.refresh(strict=True)
    assert list(pool.workers) == ["tcp://a:1"]
    assert " 0.7" in caplog.text and distributed.__version__ in caplog.text


@pytest.mark.parametrize("package", ["paratransit", "distributed", "scheduler"])
def test_a_worker_that_cannot_make_runs_is_refused_with_the_versions(package):
    pool = WorkerPool(Listing({"tcp://a:1": (1, [0])}, stalls=True, **{package: "0.7"}))
    with pytest.raises(InputError, match=r"has .* 0\.7\b"):
        pool.refresh(strict=True)
    pool.refresh()
    assert not pool.workers
