"""Lost workers, schedulers and clients. Only processes that a test started are signalled."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from unittest import mock

import dask
import dask.dataframe as dd
import pytest
from distributed import Client

import gpuderand as gd
from gpuderand.cli import main
from gpuderand.distributed import loading, service, shuffle
from gpuderand.distributed.session import Session
from tests.distributed.tools import (
    assert_same,
    assert_workers_are_empty,
    eventually,
    frame_of,
    local_client,
    open_backend,
    table_of,
)
from tests.support import graphs

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

TABLE = table_of(graphs.hubs(200, 40).edges())


@contextmanager
def striking(is_due, strike):
    """Call ``strike(session)`` before the first request that ``is_due(function, session)``."""
    ask, struck = Session.ask, []

    def ask_after_a_strike(session, function, arguments):
        if not struck and is_due(function, session):
            struck.append(strike(session))
        return ask(session, function, arguments)

    with mock.patch.object(Session, "ask", ask_after_a_strike):
        yield
    assert struck


def in_mid_round(function, session):
    return session.traffic.round_trips == 40


def kill(session):
    address = session.addresses[-1]
    os.kill(session.cluster.client.run(os.getpid, workers=[address])[address], signal.SIGKILL)


def solve():
    return gd.mis(frame_of(TABLE, [500, 1000, 2000]), method="rounding")


def test_killed_workers_and_failed_calls(tmp_path):
    """One cluster serves all of these, since starting it is most of the cost."""
    expected = gd.mis(TABLE, method="rounding")
    with local_client(2) as client:
        for is_due in (in_mid_round, lambda function, session: function is shuffle._receive):
            client.wait_for_workers(2, timeout=60)  # each has a nanny that starts another
            with striking(is_due, kill), pytest.warns(RuntimeWarning, match="lost the worker at"):
                assert_same(solve(), expected)

        client.wait_for_workers(2, timeout=60)
        interrupt = mock.Mock(side_effect=KeyboardInterrupt)
        with pytest.raises(KeyboardInterrupt), striking(in_mid_round, interrupt):
            solve()
        assert_workers_are_empty(client)

        dd.from_pandas(TABLE, npartitions=4).to_parquet(tmp_path)
        frame, damaged = dd.read_parquet(tmp_path), tmp_path / "part.2.parquet"
        content = damaged.read_bytes()
        damaged.write_bytes(content[:4] + bytes(200) + content[204:])
        with pytest.raises(gd.InputError, match=r"partition \d cannot be read"):
            gd.mis(frame)
        assert_workers_are_empty(client)


def test_a_silent_worker_is_given_up_when_the_scheduler_drops_it():
    async def never_answer(comm, **request):
        await comm.read()

    def silence_and_drop(session):
        worker, scheduler = client.cluster.workers[0], client.cluster.scheduler
        worker.handlers["gpuderand_call"] = never_answer
        # As when its heartbeats have stopped, but with all its connections left open.
        patches.enter_context(mock.patch.object(worker, "close", mock.AsyncMock()))
        client.sync(scheduler.remove_worker, worker.address, stimulus_id="silent", close=False)

    with local_client(2, processes=False) as client, ExitStack() as patches:
        warning = pytest.warns(RuntimeWarning, match="lost the worker")
        with striking(in_mid_round, silence_and_drop), warning:
            assert_same(solve(), gd.mis(TABLE, method="rounding"))


def test_restarts_are_limited(threaded_client):
    def sever(session):
        threaded_client.loop.add_callback(session._connections[0].abort)

    no_restart = dask.config.set({"distributed.scheduler.allowed-failures": 0})
    refused = pytest.raises(gd.BackendError, match="no restart is left")
    with striking(in_mid_round, sever), no_restart, refused:
        solve()
    assert not service.SESSIONS


def test_a_client_that_vanishes_leaves_nothing(threaded_client):
    async def hang_up():
        for connection in backend.session._connections:
            connection.abort()

    with open_backend(threaded_client) as backend:
        assert len(service.SESSIONS) == 3
        threaded_client.sync(hang_up)
        eventually(lambda: len(service.SESSIONS), 0)


def test_a_workers_error_names_it(threaded_client):
    with open_backend(threaded_client) as backend:
        address = backend.session.addresses[1]
        with pytest.raises(gd.BackendError, match=f"the worker at {address} failed: KeyError"):
            backend.session.ask_one(1, loading._pop, 99)


def test_another_release_on_a_worker_is_refused(threaded_client, monkeypatch):
    monkeypatch.setattr(service, "__version__", "0.0.0")
    with pytest.raises(gd.BackendError, match=r"has gpuderand 0\.0\.0"):
        solve()


@contextmanager
def dask_process(*arguments):
    """A scheduler or worker, and the address on which it listens."""
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            found = (re.search(r"(Scheduler|Start worker) at: +(\S+)", x) for x in process.stderr)
            yield process, next(filter(None, found))[2]
        finally:
            process.kill()


def test_a_scheduler_without_workers_or_life(tmp_path, capsys):
    (tmp_path / "parts").mkdir()
    TABLE.to_csv(tmp_path / "parts" / "0.csv", index=False)
    (answer := tmp_path / "answer.txt").write_text("an earlier answer")
    brief = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with dask_process("scheduler", "--port", "0") as (scheduler, address):
        with Client(address), brief, pytest.raises(gd.BackendError, match="had no worker for 2 s"):
            solve()

        line = ["mis", str(tmp_path / "parts"), "--scheduler", address, "-o", str(answer)]
        finishing = striking(
            lambda function, session: function is shuffle._finish,
            lambda session: (scheduler.kill(), scheduler.wait(), time.sleep(0.2)),
        )
        with dask_process("worker", address, "--no-nanny", "--nthreads", "1"), finishing:
            assert main(line) == 1
    assert "Dask scheduler is lost" in capsys.readouterr().err.splitlines()[-1]
    assert answer.read_text() == "an earlier answer"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["answer.txt", "parts"]
