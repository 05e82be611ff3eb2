"""Processes, threads, clusters, progress and Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import railtraction as rt
from railtraction.studies import _workers

PATIENCE = 300  # s, after which a test has hung
TRAIN, LINE = rt.examples.regional_train(), rt.examples.valley_line()
CASES = {"mass_factor": np.linspace(0.5, 9, 60), "headwind": rt.Q([0, 30], "km/h")}


@pytest.fixture(scope="module")
def expected():
    table = rt.sweep(TRAIN, LINE, workers=2, **CASES)
    assert set(table.status.values.flat) == {"ok", "stalled"}
    return table


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_process_sweeps_after_its_parent_has(method, expected):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system has no {method}")
    with multiprocessing.get_context(method).Pool(1) as pool:
        table = pool.apply_async(rt.sweep, (TRAIN, LINE), {"workers": 2, **CASES}).get(PATIENCE)
    xr.testing.assert_identical(table, expected)


def test_several_threads_sweep_at_once(expected):
    train, line, together = rt.examples.regional_train(), rt.examples.valley_line(), threading.Barrier(4)

    def sweep(workers):
        together.wait(PATIENCE)
        return rt.sweep(train, line, workers=workers, **CASES)

    with ThreadPoolExecutor(4) as pool:
        for table in pool.map(sweep, [1, 2, 3, None], timeout=PATIENCE):
            xr.testing.assert_identical(table, expected)


def test_the_bar_shows_when_asked_for_and_not_in_a_log(capsys):
    rt.sweep(TRAIN, LINE, progress=True, **CASES)
    assert "/120" in capsys.readouterr().err
    rt.study(lambda x: x, x=range(7), progress=True)
    assert "/7" in capsys.readouterr().err
    rt.sweep(TRAIN, LINE, **CASES)
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize(
    "call",
    [
        "rt.sweep(train, line, mass_factor=[1] * 3000, effort_factor=[1] * 3000, progress=True)",
        "rt.study(lambda x: time.sleep(x), x=[1000] * 4, workers=2, progress=True)",
    ],
)
def test_ctrl_c_ends_a_script_that_would_take_hours(call, expected):
    script = f"""
import signal, time, numpy as np, railtraction as rt
signal.signal(signal.SIGINT, signal.default_int_handler)
train = rt.examples.regional_train()
slopes = rt.Profile(rt.Q(np.arange(2000), "km"), rt.Q(np.arange(2000) % 7, "permille"))
line = rt.Route(length="2000 km", speed_limits="160 km/h", gradients=slopes)
rt.sweep(train, line)
{call}
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        try:
            process.stderr.read(1)  # The bar has appeared.
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=PATIENCE)[1]
        finally:
            process.kill()
    assert process.returncode == -signal.SIGINT


@pytest.fixture
def client(tmp_path):
    """Two worker processes on this machine alone. One that is lost is started again, empty."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False, timeout=PATIENCE) as client,
    ):
        watchdog = threading.Timer(PATIENCE, client.close)  # Closing fails whatever still waits.
        watchdog.start()
        yield client
        watchdog.cancel()


def lose_a_worker_midway(client, monkeypatch):
    """Kill the process that holds the job once a third of the cases are in. Returns the list of those killed."""
    killed, deal = [], _workers._Dealer.deal

    def deal_and_kill(dealer, workers):
        if not killed and dealer._next > dealer._count / 3:
            (holder, *_), *_ = (at for key, at in client.who_has().items() if str(key).startswith("railtraction-job"))
            killed.append(client.run(os.getpid, workers=[holder])[holder])
            os.kill(killed[0], signal.SIGKILL)
        return deal(dealer, workers)

    monkeypatch.setattr(_workers._Dealer, "deal", deal_and_kill)
    return killed


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_a_cluster_gives_the_same_results_though_a_worker_is_lost(client, monkeypatch):
    train, line = TRAIN, LINE

    def journey(wind, start):
        run = rt.simulate(train, line, headwind=wind, start_speed=start)
        return {"time": run.time, "speed": run.sample(step="5 km").speed}

    def here_and_there(call, *arguments, **axes):
        local = call(*arguments, **axes)
        assert {"ok"} < set(local.status.values.flat)
        with monkeypatch.context() as patch:
            client.wait_for_workers(2, timeout=PATIENCE)
            killed = lose_a_worker_midway(client, patch)
            remote = call(*arguments, client=client, **axes)
        assert killed[0] not in client.run(os.getpid).values()
        xr.testing.assert_identical(remote, local)

    routes = {"up": LINE, "down": LINE.reversed()}
    here_and_there(rt.sweep, TRAIN, routes, mass_factor=np.linspace(0.5, 9, 2000), headwind=CASES["headwind"])
    here_and_there(rt.study, journey, wind=rt.Q(np.arange(40), "km/h"), start=[0, "10 km/h", "100 km/h"])

    with pytest.raises(ZeroDivisionError):
        rt.study(lambda x: 1 / x, x=[1, 0], client=client)
    with pytest.raises(rt.InputError, match="workers: the client's cluster"):
        rt.sweep(TRAIN, LINE, client=client, workers=2)
    client.close()
    with pytest.raises(rt.InputError, match="client: it is closed"):
        rt.sweep(TRAIN, LINE, client=client)
