import asyncio
import os
import signal
import subprocess
import sys
import threading
import types
from decimal import Decimal
from functools import cache

import pytest
import toys
from auctions import brute_force, cats_text, uniform_bids
from processes import HELPERS, PATIENCE, free_address

import nagnet as api
import nagnet_wdp

TOY = b"1 7"
ENDLESS = b"1 60"


@cache
def optimum():
    return toys.switches.best_by_enumeration(toys.switches.load(TOY, {}))


def children():
    listing = subprocess.run(["pgrep", "-P", str(os.getpid())], capture_output=True)
    return listing.stdout.split()


@pytest.fixture(autouse=True)
def nothing_is_left_behind():
    before = set(children())
    yield
    assert set(children()) <= before
    assert "nagnet" not in [thread.name for thread in threading.enumerate()]


def run_script(tmp_path, text):
    (tmp_path / "script.py").write_text(text)
    env = {**os.environ, "PYTHONPATH": str(HELPERS)}
    command = [sys.executable, tmp_path / "script.py"]
    return subprocess.run(command, capture_output=True, text=True, env=env, timeout=PATIENCE)


@pytest.mark.parametrize("problem", [toys.switches, "toys:switches"], ids=["object", "name"])
def test_a_path_bytes_and_an_instance_give_the_same_result(problem, file):
    path, instance = file(TOY.decode()), toys.switches.load(TOY, {})
    for given in ({"source": path}, {"source": str(path)}, {"source": TOY}, {"instance": instance}):
        result = api.solve(problem, **given, workers=2)
        assert (result.status, result.gap, result.warnings) == ("optimal", 0, [])
        assert result.objective == result.bound == optimum()
        assert type(result.objective) is int
        assert toys.switches.value(instance, result.solution) == optimum()


def test_an_auctions_result_is_in_exact_money():
    bids = uniform_bids(0, 12, 30)
    result = api.solve(nagnet_wdp.problem, cats_text(bids).encode(), options={"bound": "glpk"})
    assert isinstance(result.objective, Decimal)
    assert result.objective == brute_force(bids)
    assert result.description.data == {"winners": sorted(result.solution)}


def test_the_callback_hears_of_each_incumbent_in_the_callers_thread():
    heard = []

    def listen(progress):
        heard.append((threading.current_thread(), progress))

    result = api.solve(toys.switches, TOY, on_progress=listen, workers=1)
    values = [progress.objective for _, progress in heard if progress.improved]
    assert len(values) > 1
    assert values == sorted(set(values))
    assert values[-1] == result.objective
    assert {thread for thread, _ in heard} == {threading.current_thread()}


def test_a_starting_solution_is_checked_and_used():
    cold = api.solve(toys.switches, TOY, workers=1)
    warm = api.solve(toys.switches, TOY, workers=1, start=list(cold.solution))
    assert warm.solution == cold.solution
    assert warm.nodes < cold.nodes
    with pytest.raises(ValueError, match="starting solution is invalid"):
        api.solve(toys.switches, TOY, start=(0,))


def test_a_stop_event_returns_the_best_so_far():
    stop = threading.Event()
    result = api.solve(
        toys.switches, ENDLESS, stop=stop, on_progress=lambda p: p.improved and stop.set()
    )
    assert result.status == "interrupted"
    assert result.objective < result.bound


def test_an_exception_in_the_callback_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        api.solve(toys.switches, ENDLESS, on_progress=lambda progress: 1 / 0)


def test_ctrl_c_is_raised_with_the_best_so_far():
    def press(progress):
        if progress.improved:
            signal.default_int_handler(signal.SIGINT, None)

    with pytest.raises(KeyboardInterrupt) as raised:
        api.solve(toys.switches, ENDLESS, on_progress=press)
    assert raised.value.result.solution


async def test_both_forms_work_inside_a_running_loop():
    heard = []

    async def listen(progress):
        heard.append(progress)

    twins = [api.solve_async(toys.switches, TOY, on_progress=listen, seed=seed) for seed in (1, 2)]
    results = [api.solve(toys.switches, TOY), *await asyncio.gather(*twins)]
    assert [result.objective for result in results] == [optimum()] * 3
    assert heard


async def test_cancelling_the_task_ends_the_run():
    started = asyncio.Event()
    solving = api.solve_async(
        toys.switches, ENDLESS, on_progress=lambda p: p.improved and started.set()
    )
    task = asyncio.create_task(solving)
    await started.wait()
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task


def test_a_script_with_no_guard_runs_once_on_two_searchers_and_is_left_as_it_was(tmp_path):
    run = run_script(
        tmp_path,
        """
import asyncio, logging, os, signal, threading, structlog
def host():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    root = logging.getLogger()
    return (handlers, signal.set_wakeup_fd(-1), asyncio.get_event_loop_policy(), root.level,
            list(root.handlers), structlog.is_configured(), dict(os.environ))
before = host()
import nagnet, pathlib, toys
print("started")
class Mine(toys.Gated):
    pass
stop, gate = threading.Event(), pathlib.Path(__file__).parent
(gate / "closed").touch()
def watch(progress):
    if len(list(gate.glob("[0-9]*"))) == 2:
        stop.set()
keywords = {"options": {"gate": gate}, "workers": 2, "stop": stop, "on_progress": watch}
result = nagnet.solve(Mine(), b"1 9", **keywords)
print(result.workers, result.warnings, host() == before)
""",
    )
    assert (run.stdout, run.stderr) == ("started\n2 [] True\n", "")


def test_what_no_subprocess_can_be_given_runs_on_one_searcher_and_says_why(monkeypatch):
    locked = toys.Switches()
    locked.lock = threading.Lock()
    ghost = types.ModuleType("ghost")
    ghost.Plugin = type("Plugin", (toys.Switches,), {"__module__": "ghost"})
    monkeypatch.setitem(sys.modules, "ghost", ghost)
    for problem, why in ((locked, "lock"), (ghost.Plugin(), "ghost")):
        with pytest.warns(RuntimeWarning, match=f"one searcher.*{why}"):
            result = api.solve(problem, TOY, workers=2)
        assert (result.objective, result.workers, len(result.warnings)) == (optimum(), 1, 1)


def test_a_worker_joins_a_call_that_listens(nagnet):
    address, stop = free_address(), threading.Event()
    nagnet.worker(address, "--allow", "toys:switches")

    def watch(progress):
        if progress.searchers == 2 or progress.seconds > PATIENCE:
            stop.set()

    result = api.solve(
        toys.switches, ENDLESS, workers=1, listen=address, stop=stop, on_progress=watch
    )
    assert result.seconds < PATIENCE


def test_a_failure_has_the_plugins_traceback_and_the_best_so_far():
    with pytest.raises(
        api.RunError, match=r"(?s)toys\.py.*KeyError.*testing\.check\(.*path="
    ) as raised:
        api.solve(toys.faulty, TOY, options={"fault": "raise-deep"}, workers=1)
    assert raised.value.result.solution


def test_bad_input_names_its_file_and_line(file):
    with pytest.raises(api.InputError, match=r"input\.txt: line 2: ") as raised:
        api.solve("wdp", file("goods 1\n0 x 0 #"))
    assert raised.value.line == 2
    with pytest.raises(api.InputError, match="No such file"):
        api.solve("wdp", "missing.txt")


@pytest.mark.parametrize(
    ("problem", "keywords", "words"),
    [
        (toys.Switches, {}, "is a class"),
        ("nowhere:problem", {}, "unknown plugin"),
        (toys.switches, {"instance": 1}, "either"),
        (toys.switches, {"workers": 0}, "workers must be"),
        (toys.switches, {"gap": "1%"}, "gap must be"),
        (toys.switches, {"strategy": "luck"}, "partition"),
        (toys.switches, {"options": {"colour": 1}}, "unknown option"),
        (toys.Switches(), {"listen": "127.0.0.1:0"}, "by name"),
    ],
)
def test_a_bad_argument_is_a_value_error(problem, keywords, words):
    with pytest.raises(ValueError, match=words):
        api.solve(problem, TOY, **keywords)
