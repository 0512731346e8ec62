"""Small solves in the caller's process, and what happens once one proves hard."""

import _thread
import gc
import json
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from auctions import uniform_bids
from exhaustive import Truth, random_case
from processes import is_alive, wait_until

import nagnet
from nagnet.host.process import SearcherProcess
from nagnet_wdp import Auction
from nagnet_wdp.reoptimisation.attempt import Attempt


def uniform(seed, goods, count):
    return [
        (f"b{n}", own, price) for n, (price, own) in enumerate(uniform_bids(seed, goods, count))
    ]


ENDLESS = uniform(0, 400, 2000)


@pytest.fixture
def processes(monkeypatch):
    started, begin = [], SearcherProcess.__init__

    def recording(process, *arguments, **keywords):
        started.append(process)
        begin(process, *arguments, **keywords)

    monkeypatch.setattr(SearcherProcess, "__init__", recording)
    return started


def test_a_small_auction_starts_no_process(processes):
    outcome = Auction.from_bids(uniform(1, 10, 20)).solve("core", explain=True)
    assert (outcome.status, bool(outcome.payments), processes) == ("optimal", True, [])


def test_a_hard_one_goes_on_among_searchers_which_are_then_ended(processes):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.searchers > 1:
            stop.set()

    outcome = Auction.from_bids(ENDLESS).solve(workers=2, stop=stop, on_progress=watch)
    assert outcome.status == "interrupted"
    assert outcome.bound > outcome.objective >= seen[-1].objective > 0
    improved = [progress for progress in seen if progress.improved]
    assert [len(p.description.data["winners"]) for p in improved] == [
        len(p.solution) for p in improved
    ]
    assert len(processes) >= 2
    assert not any(is_alive(process.pid) for process in processes)


@pytest.mark.parametrize("where", ["here", "on the searchers"])
def test_ctrl_c_raises_with_the_best_award_so_far(where, processes):
    def interrupt(progress):
        if progress.objective and (where == "here" or processes) and not sent:
            sent.append(progress.objective)
            _thread.interrupt_main()

    sent = []
    with pytest.raises(nagnet.Interrupted) as raised:
        Auction.from_bids(ENDLESS).solve(workers=1, on_progress=interrupt)
    result = raised.value.result
    assert (result.status, bool(processes)) == ("interrupted", where != "here")
    assert result.objective == sum(ENDLESS[bid][2] for bid in result.solution) >= sent[0]
    assert json.loads(result.json)["solution"]["winners"] == result.description.data["winners"]
    assert not any(is_alive(process.pid) for process in processes)


def test_ctrl_c_ends_the_solves_that_run_side_by_side(monkeypatch):
    steps, sent = Attempt.steps, threading.Lock()

    def endless_in_threads(attempt, *arguments):
        if threading.current_thread() is threading.main_thread():
            yield from steps(attempt, *arguments)
            return
        if sent.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while True:
            yield False

    monkeypatch.setattr(Attempt, "steps", endless_in_threads)
    monkeypatch.setattr("nagnet_wdp.reoptimisation.reoptimiser.INLINE_SECONDS", 0)
    with pytest.raises(nagnet.Interrupted) as raised:
        Auction.from_bids(uniform(1, 20, 60)).solve("vcg", workers=2)
    assert raised.value.result.status == "optimal"
    wait_until(lambda: not any("lane" in thread.name for thread in threading.enumerate()))


def test_a_time_limit_holds_in_this_process_too(processes):
    outcome = Auction.from_bids(uniform(0, 110, 450)).solve(time_limit=1e-4)
    assert (outcome.status, processes) == ("time-limit", [])
    assert outcome.bound > outcome.objective >= 0


def test_an_auction_that_is_large_for_its_limit_goes_straight_to_the_searchers(processes):
    assert Auction.from_bids(ENDLESS).solve(time_limit=0.01, workers=1).status == "time-limit"
    assert processes


def test_threads_solve_at_once():
    def solve(seed):
        return random_case(seed).auction().solve("vcg", workers=1).payments

    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(solve, range(120)))
    assert found == [Truth(random_case(seed)).vcg() for seed in range(120)]


@pytest.mark.parametrize(
    "keywords", [{"workers": 0}, {"gap": 2}, {"time_limit": -1}, {"wrkers": 1}]
)
def test_bad_keywords_are_refused_however_small_the_auction(keywords):
    with pytest.raises((TypeError, nagnet.UsageError), match=next(iter(keywords))):
        Auction.from_bids([("Ann", ["A"], 1)]).solve(**keywords)


def test_its_json_has_the_fields_of_a_run_of_the_file(tmp_path):
    auction, saved = Auction.from_bids(uniform(1, 10, 20)), []
    for keywords in ({}, {"simulate": 1}):
        auction.solve("vcg", **keywords).save(path := tmp_path / "result.json")
        saved.append(json.loads(path.read_text()))
    assert saved[0].keys() == saved[1].keys()
    same = "heading", "status", "objective", "bound", "gap", "solution", "payments", "input_sha256"
    assert list(map(saved[0].get, same)) == list(map(saved[1].get, same))


def test_a_chain_of_outcomes_keeps_no_memory_of_its_past():
    def held_after(seeds, outcome=None):
        for seed in seeds:
            outcome = Auction.from_bids(uniform(seed % 7, 10, 20)).solve(start=outcome)
        gc.collect()
        return tracemalloc.get_traced_memory()[0], outcome

    tracemalloc.start()
    try:
        before, outcome = held_after(range(21))
        after, _ = held_after(range(210), outcome)
    finally:
        tracemalloc.stop()
    assert after - before < 100_000
