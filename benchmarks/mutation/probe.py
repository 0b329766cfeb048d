"""The pytest plugin inside the copied tree. It runs the tests once, and then meets each mutant in a fork."""

import gc
import inspect
import json
import os
import select
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

FOLDER_VARIABLE, PIPES_VARIABLE = "MUTATION_FOLDER", "MUTATION_PIPES"
REACHED, OUTCOMES, CHOSEN = "reached.jsonl", "outcomes.jsonl", "chosen.json"
KILLED, TIMED_OUT, SURVIVED, UNREACHED = "killed", "timed out", "survived", "not reached"
SEEN: set[int] = set()  # the probes that the running test has passed
_CACHE = type(cache(id))
_caches: list[Any] = []


def reached(number: int) -> None:
    """Record the running test, also from its child processes. What runs on import serves every test: ""."""
    frame = sys._getframe(1)
    in_function = frame.f_code.co_flags & inspect.CO_NEWLOCALS
    test = os.environ.get("PYTEST_CURRENT_TEST", "") if in_function else ""
    SEEN.add(number)
    _append(REACHED, number, test.rpartition(" ")[0])


def pytest_collection() -> None:
    """Any failing example kills a mutant, so Hypothesis need not shrink it."""
    from hypothesis import Phase, settings  # here, as every probed process imports this module

    settings.register_profile("mutation", settings(), phases=[Phase.explicit, Phase.generate], database=None)
    settings.load_profile("mutation")


def pytest_collection_modifyitems(items: list[Any]) -> None:
    if (chosen := _file(CHOSEN)).exists():
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in json.loads(chosen.read_text()) if name in by_name]


def pytest_collection_finish() -> None:
    _caches[:] = (each for each in gc.get_objects() if type(each) is _CACHE and _is_probed(each.__wrapped__))


def pytest_runtest_setup() -> None:
    """Else a cached function would be reached by the first test alone."""
    SEEN.clear()
    for each in _caches:
        each.cache_clear()


def pytest_runtest_logreport(report: Any) -> None:
    _append(OUTCOMES, report.nodeid, report.when, report.failed, report.duration)


def pytest_sessionfinish(session: Any) -> None:
    """After the survey, answer the runner. A fork saves the imports, which take longer than most tests."""
    if PIPES_VARIABLE not in os.environ or not session.items:
        return
    asking, answering = map(int, os.environ.pop(PIPES_VARIABLE).split())
    items, code = {item.nodeid: item for item in session.items}, _Code()
    with open(asking) as requests, open(answering, "w", buffering=1) as answers:
        print(json.dumps(None), file=answers)
        for path, tests in map(json.loads, requests):
            if tests is None:
                code.reload(path)
                gc.freeze()
            verdict = tests and _in_fork(code, path, [(items[name], seconds) for name, seconds in tests])
            print(json.dumps(verdict), file=answers)


class _Code:
    """Gives the functions that are loaded the code that their file has now."""

    def __init__(self) -> None:
        self._functions: dict[str, list[FunctionType]] = {}
        for each in gc.get_objects():
            if type(each) is FunctionType and _is_probed(each):
                self._functions.setdefault(each.__code__.co_filename, []).append(each)
        self._loaded = {path: list(_compiled(path)) for path in self._functions}

    def reload(self, path: str) -> None:
        if path in self._functions:
            fresh = list(_compiled(path))
            counterpart = dict(zip(self._loaded[path], fresh, strict=True))
            for function in self._functions[path]:
                function.__code__ = counterpart[function.__code__]
            self._loaded[path] = fresh


def _compiled(path: str) -> Iterator[CodeType]:
    stack = [compile(Path(path).read_bytes(), path, "exec", dont_inherit=True)]
    while stack:
        yield (code := stack.pop())
        stack += [inner for inner in code.co_consts if isinstance(inner, CodeType)]


def _is_probed(function: Any) -> bool:
    names = getattr(function, "__globals__", {})
    return names.get("_SEEN") is SEEN and names["__file__"] == function.__code__.co_filename


def _in_fork(code: _Code, path: str, tests: list[tuple[Any, float]]) -> tuple[str, str]:
    """The verdict, and the test that gave it. Each test has its own seconds."""
    from _pytest.runner import runtestprotocol

    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.setsid()
            code.reload(path)
            os.write(writing, b".")
            for (item, _), following in zip(tests, [*(item for item, _ in tests[1:]), None], strict=True):
                if any(report.failed for report in runtestprotocol(item, log=False, nextitem=following)):
                    break
                os.write(writing, b".")
        finally:
            os.write(writing, b"!")
            os._exit(0)
    os.close(writing)
    try:
        if os.read(reading, 1) != b".":
            return UNREACHED, ""  # the mutant's code has another shape, and cannot be swapped in
        for item, seconds in tests:
            if not select.select([reading], [], [], seconds)[0]:
                return TIMED_OUT, item.nodeid
            if os.read(reading, 1) != b".":
                return KILLED, item.nodeid
        return SURVIVED, ""
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)  # with any workers that a test started
        os.waitpid(child, 0)
        os.close(reading)


def _file(name: str) -> Path:
    return Path(os.environ[FOLDER_VARIABLE], name)


def _append(name: str, *record: Any) -> None:
    with _file(name).open("a") as file:
        file.write(json.dumps(record) + "\n")
