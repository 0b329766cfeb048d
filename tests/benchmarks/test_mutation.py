import shutil
from pathlib import Path

from benchmarks.harness import ROOT
from benchmarks.mutation import probe
from benchmarks.mutation.mutants import mutants, with_probes
from benchmarks.mutation.trial import KILLED, SURVIVED, TIMED_OUT, UNREACHED, Trial

SOURCE = """
def size(α: int | None, b):
    if α < b:
        raise ValueError(α + b)
    α += b
    return -α

def unused():
    return 0.5
""".encode()

MORE = b"""
import functools

STEP = 1

@functools.cache
def rest(n):
    while n:
        n -= STEP
    return 7
"""

TESTS = """
from sizes import STEP, rest, size

def test_that_fills_the_cache():
    assert rest(2)

def test_rest():
    assert (STEP, rest(2)) == (1, 7)

def test_size():
    assert size(3, 2) == -5

def test_that_always_fails():
    assert size(2, 2) == 0
"""


def test_each_mutant_is_one_fault_in_what_computes():
    found = list(mutants(Path("sizes.py"), SOURCE))
    assert [str(mutant) for mutant in found] == [
        "sizes.py:3: α < b  →  (α <= b)",
        "sizes.py:5: α += b  →  α -= b",
        "sizes.py:6: -α  →  (α)",
        "sizes.py:9: 0.5  →  (1.0)",
    ]
    assert found[2].applied(SOURCE) == SOURCE.replace("-α".encode(), "(α)".encode())


def test_nested_probes_keep_the_value_and_each_report(monkeypatch):
    source, passed, names = b"x = 2 * y + 1 if y else 3", [], {"y": 5}
    found = dict(enumerate(mutants(Path("a.py"), source)))
    monkeypatch.setattr(probe, "reached", passed.append)
    exec(with_probes(source, found), names)
    assert names["x"] == 11
    assert {found[k].before for k in passed} == {"2 * y + 1", "2 * y", "2", "1"}


def test_verdicts_in_a_small_project(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    project, source = tmp_path / "project", SOURCE + MORE
    shutil.copytree(ROOT / "benchmarks", project / "benchmarks")
    (project / "sizes.py").write_bytes(source)
    (project / "test_sizes.py").write_text(TESTS)
    edge, total, _, unused, on_import, endless, cached = sample = list(mutants(Path("sizes.py"), source))
    with Trial(project, tmp_path) as trial:
        assert trial.survey(sample, ["test_sizes.py"]) == {"test_sizes.py::test_that_always_fails"}
        found = [trial.verdict(mutant, 120) for mutant in (total, edge, unused, on_import, cached)]
        assert found == [KILLED, SURVIVED, UNREACHED, KILLED, KILLED]
        assert trial.verdict(endless, 0.1) == TIMED_OUT
    assert (project / "sizes.py").read_bytes() == source
