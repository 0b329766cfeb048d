"""Finding, choosing and sharing out claims, without the cost of worker processes."""

import functools
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import flint
import mpmath
import pytest

from qi_verify import InputError
from qi_verify.claims import Evidence, Paper, Settings, pickling, runner, supervisor, worker
from qi_verify.claims.runner import in_part, matching, run, select
from qi_verify.claims.sources import Source, load
from qi_verify.claims.stretches import in_stretches

MINE = Paper("mine", "Mine", conclusion="It stands.", withdrawn={"old": "It was ours.", "a": "Back again."})
OTHER = Paper("other", "Other", conclusion="So does this.")


def claim(paper, name, **fields):
    check, control = (
        functools.partial(Evidence, holds=holds, exact=True, scope="", summary="") for holds in (True, False)
    )
    return paper.claim(name, "1", "s", check=check, control=control, **fields)


SOURCES = [
    Source((claim(MINE, "a", correction="b"), claim(MINE, "b")), (MINE,), label="mine"),
    Source((claim(OTHER, "a"),), (OTHER,)),
]


@pytest.mark.parametrize(
    ("only", "ids"),
    [
        ((), ["mine/a", "mine/b", "other/a"]),
        (["a"], ["mine/a", "other/a"]),
        (["other/a", "b"], ["mine/b", "other/a"]),
        (["old"], ["mine/old"]),
    ],
)
def test_claims_are_chosen_by_their_id_or_its_last_part(only, ids):
    assert [chosen.id for chosen, _ in select(SOURCES, only)] == ids


def test_an_unknown_name_gets_a_hint():
    with pytest.raises(InputError, match=r"none 'ordr'; did you mean mine/order\?"):
        matching(["ordr"], ["mine/order"], "none")
    with pytest.raises(InputError, match="--list"):
        matching(["zzz"], ["mine/order"], "none")


def test_a_conclusion_stands_only_while_all_its_claims_are_run():
    assert in_part([MINE, OTHER], [claim(MINE, "b")]) == (replace(MINE, conclusion=""), OTHER)


@pytest.fixture
def in_process(monkeypatch):
    """Jobs run where they are given out. The list holds the size of each pool."""
    sizes = []
    monkeypatch.setattr(runner, "supervise", lambda job, *rest: worker._run(job))
    monkeypatch.setattr(
        runner, "ThreadPoolExecutor", lambda size: sizes.append(size) or ThreadPoolExecutor(1)
    )
    return sizes


def test_a_run_reports_in_order_with_the_command_that_repeats_each_claim(in_process):
    seen = []
    report = run(
        SOURCES, Settings(seed=3), only=["a"], jobs=1, progress=lambda *counts: seen.append(counts[1:])
    )
    assert [(result.id, result.verdict) for result in report.claims] == [
        ("mine/a", "proved"),
        ("other/a", "proved"),
    ]
    assert report["mine/a"].rerun == ("qi-verify", "report", "mine", "--claim", "mine/a", "--seed", "3")
    assert report["other/a"].rerun == () and seen == [(1, 2), (2, 2)]
    assert [paper.conclusion for paper in report.papers] == ["", "So does this."]


def test_the_limits_on_jobs_and_time(in_process, monkeypatch):
    assert (
        run(SOURCES, Settings(), jobs=256, time_limit=1e6).ok and run(SOURCES, Settings(), time_limit=0.5).ok
    )
    for keywords in ({"jobs": 257}, {"time_limit": 1e6 + 1}, {"time_limit": 0}):
        with pytest.raises(InputError):
            run(SOURCES, Settings(), **keywords)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    for cores in (None, 3, 64):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        run(SOURCES, Settings())
    assert (in_process[0], in_process[2:]) == (256, [1, 3, 8])


def test_the_callers_executor_stays_open_and_a_broken_one_loses_no_claim(in_process):
    with ThreadPoolExecutor(1) as executor:
        assert run(SOURCES, Settings(), executor=executor, jobs=0).ok and executor.submit(int).result() == 0
    assert all(
        "could not be sent" in result.fault for result in run(SOURCES, Settings(), executor=executor).claims
    )


HEAD = """
from qi_verify.claims import Paper
PAPER = Paper("p", "P")
a, b, c = (PAPER.claim(name, "1", "s", check=print, control=None) for name in "abc")
"""


@pytest.mark.parametrize(
    ("ending", "names"), [("CLAIMS = [b, a]", "ba"), ("CLAIMS = c", "c"), ("both = (a, c, 3)\ndel c", "abc")]
)
def test_a_file_gives_its_list_of_claims_or_else_each_claim_once(ending, names, tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + ending)
    source = load(tmp_path / "mine.py")
    assert [each.id for each in source.claims] == [f"p/{name}" for name in names]
    assert [paper.id for paper in source.papers] == ["p"]


def test_a_list_of_claims_holds_nothing_else(tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + "CLAIMS = [a, 3]")
    with pytest.raises(InputError, match="not int"):
        load(tmp_path / "mine.py")


@pytest.mark.parametrize(
    ("count", "threads", "wanted"), [(5, 2, [2, 3, 4, 1, 0]), (4, 3, [2, 3, 1, 0]), (1, 3, [0])]
)
def test_a_thread_that_has_run_out_takes_the_later_half_of_the_longest_stretch(count, threads, wanted):
    done, started = [], []
    pool = SimpleNamespace(submit=lambda work, own: started.append(functools.partial(work, own)))
    futures = in_stretches([lambda k=k: done.append(k) or k for k in range(count)], pool, threads)
    started[-1]()
    assert (done, len(started)) == (wanted, min(count, threads))
    assert [future.result(0) for future in futures] == list(range(count))


@pytest.fixture
def children(monkeypatch):
    """Workers without a process. Each answers with itself, after calling the job."""

    def start(child, module, path):
        child.status = None
        child.process = SimpleNamespace(poll=lambda: child.status)

    @contextmanager
    def asked(child, job, seconds):
        yield lambda: (child, job())

    monkeypatch.setattr(supervisor.Child, "__init__", start)
    monkeypatch.setattr(supervisor.Child, "asked", asked)
    monkeypatch.setattr(supervisor.Child, "stop", lambda child: setattr(child, "status", 0))
    monkeypatch.setattr(supervisor, "_workers", [])
    monkeypatch.setattr(supervisor, "_ended_runs", set())
    return lambda run, job=int: supervisor.supervise(job, run, [], 1)


def test_a_worker_is_reused_only_while_it_is_idle_alive_and_of_the_same_run(children):
    first, _ = children("run")
    again, (second, _) = children("run", lambda: children("run"))
    assert again is first is not second
    first.status = 1
    assert children("run")[0] is second
    later, _ = children("later")
    assert (later is not second, second.status) == (True, 0)
    supervisor.end_run("run")
    assert later.status is None and children("run") == "The run was interrupted."
    supervisor.end_run("later")
    assert later.status == 0


def test_a_thread_gets_back_its_own_worker(children):
    def beside():
        thread = threading.Thread(target=children, args=["run"])
        thread.start()
        thread.join()

    own, _ = children("run", beside)
    assert children("run")[0] is own and children("run")[0] is own


def sent(value):
    return pickle.loads(pickling.dumps(value))


@functools.cache
def square(n):
    return n * n


def test_a_cached_function_arrives_by_its_name_or_else_with_its_code():
    local = sent(functools.lru_cache(7)(lambda n: n + 1))
    assert sent(square) is square and (local(1), local.cache_parameters()["maxsize"]) == (2, 7)


def test_a_private_context_keeps_its_precision_and_other_rings_their_own_pickles():
    own = mpmath.mp.clone()
    own.prec = 99
    assert (sent(own).prec, sent(own) is not mpmath.mp, sent(mpmath.mp) is mpmath.mp) == (99, True, True)
    for value in (flint.fmpz(3), flint.fmpq_series([1, 2], prec=3), flint.arb(1), flint.arb(1, 0.5).mid()):
        assert repr(sent(value)) == repr(value)


def test_two_claims_may_not_share_an_id():
    with pytest.raises(InputError, match="two claims have the id"):
        select([SOURCES[1], SOURCES[1]], ())
