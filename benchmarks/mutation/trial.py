"""A temporary copy of the project, in which the tests meet one mutant at a time."""

import compileall
import json
import math
import os
import resource
import shutil
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack, suppress
from itertools import accumulate
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import Any

import click

from benchmarks.mutation import probe
from benchmarks.mutation.mutants import Mutant, with_probes
from benchmarks.mutation.probe import KILLED, SURVIVED, TIMED_OUT, UNREACHED

NO_TESTS_RAN = 5  # an exit status of pytest
MAX_BYTES = 8 * 2**30  # of address space: a mutant may ask for any amount
_SLOWDOWN = 5  # by which a test may take longer than it did in the survey
_FAVOURITES = 12  # the last tests to kill a mutant, which go first


class Trial(ExitStack):
    """Use it in a `with` statement, which ends its processes."""

    def __init__(self, root: Path, folder: Path) -> None:
        super().__init__()
        self._folder, self._tree = folder, (folder / "tree").resolve()
        shutil.copytree(root, self._tree, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        self._seconds: dict[str, float] = defaultdict(float)  # of each test that passes
        self._reaching: dict[Mutant, set[str]] = defaultdict(set)
        self._on_import: set[Mutant] = set()
        self._killers: list[str] = []

    def survey(self, sample: list[Mutant], tests: list[str]) -> set[str]:
        """Run the tests once, to see which reach each mutant. Returns those that fail as it is."""
        sources = {mutant.path: (self._tree / mutant.path).read_bytes() for mutant in sample}
        for path, source in sources.items():
            numbered = {k: mutant for k, mutant in enumerate(sample) if mutant.path == path}
            (self._tree / path).write_bytes(with_probes(source, numbered))
        self._start_server(tests)
        for path, source in sources.items():
            (self._tree / path).write_bytes(source)
            self._ask(path, None)
        self._compile()
        outcomes = self._records(probe.OUTCOMES)
        failing = {test for test, _, failed, _ in outcomes if failed}
        for test, _, _, seconds in outcomes:
            if test not in failing:
                self._seconds[test] += seconds
        for number, test in self._records(probe.REACHED):
            if test:
                self._reaching[sample[number]].update([test] * (test in self._seconds))
            else:
                self._on_import.add(sample[number])
        return failing

    def verdict(self, mutant: Mutant, spare_seconds: float, budget: float = math.inf) -> str:
        """The likeliest and quickest tests go first, for `budget` seconds. The first failure is the end."""
        reaching = set(self._seconds) if mutant in self._on_import else self._reaching[mutant]
        reaching = reaching & self._seconds.keys()
        first = [test for test in self._killers if test in reaching][:_FAVOURITES]
        rest = sorted(reaching.difference(first), key=lambda test: (self._seconds[test], test))
        spent = accumulate((self._seconds[test] for test in rest), initial=0)
        tests = first + [test for test, before in zip(rest, spent, strict=False) if before < budget]
        if not tests:
            return UNREACHED
        limits = [(test, spare_seconds + _SLOWDOWN * self._seconds[test]) for test in tests]
        file = self._tree / mutant.path
        source = file.read_bytes()
        file.write_bytes(mutant.applied(source))
        try:
            found, killer = (UNREACHED, "") if mutant in self._on_import else self._ask(mutant.path, limits)
            if found == UNREACHED:
                return self._afresh(tests, 2 * spare_seconds + _SLOWDOWN * sum(map(self._seconds.get, tests)))
        finally:
            file.write_bytes(source)
        new = [entry for entry in limits if entry[0] == killer and killer not in self._killers]
        if new and self._ask(mutant.path, new)[0] != SURVIVED:  # some tests cannot be run twice
            click.echo(f"left out, as it fails without a mutant: {killer}", err=True)
            del self._seconds[killer]
            return self.verdict(mutant, spare_seconds, budget)
        if found == KILLED:
            self._killers = list(dict.fromkeys([killer, *self._killers]))
        return found

    def _compile(self) -> None:
        """Bytecode that is checked against its source: a mutant has the size and the second of the last."""
        compileall.compile_dir(self._tree, quiet=2, invalidation_mode=PycInvalidationMode.CHECKED_HASH)

    def _start_server(self, tests: list[str]) -> None:
        (asked, asking), (answered, answering) = os.pipe(), os.pipe()
        process = self._pytest(tests, {probe.PIPES_VARIABLE: f"{asked} {answering}"}, (asked, answering))
        os.close(asked)
        os.close(answering)
        self._requests = self.enter_context(open(asking, "w", buffering=1))  # noqa: SIM115
        self._answers = self.enter_context(open(answered))  # noqa: SIM115
        self.callback(_stop, process)
        if not self._answers.readline() or not self._records(probe.OUTCOMES):
            raise click.ClickException("the tests do not run:\n" + (self._folder / "output").read_text())

    def _ask(self, path: Path, tests: Any) -> Any:
        print(json.dumps([str(self._tree / path), tests]), file=self._requests)
        if not (answer := self._answers.readline()):
            raise click.ClickException("the tests broke off:\n" + (self._folder / "output").read_text())
        return json.loads(answer)

    def _afresh(self, tests: list[str], seconds: float) -> str:
        """In a new interpreter, for a mutant that acts on import."""
        (self._folder / probe.CHOSEN).write_text(json.dumps(tests))
        process = self._pytest(["-x", *sorted({test.partition("::")[0] for test in tests})], {}, ())
        try:
            return {0: SURVIVED, NO_TESTS_RAN: UNREACHED}.get(process.wait(60 + seconds), KILLED)
        except subprocess.TimeoutExpired:
            return TIMED_OUT
        finally:
            _stop(process)

    def _records(self, name: str) -> list[Any]:
        file = self._folder / name
        return [json.loads(line) for line in file.read_text().splitlines()] if file.exists() else []

    def _pytest(self, arguments: list[str], variables: dict[str, str], pipes: Any) -> subprocess.Popen[bytes]:
        own = {probe.FOLDER_VARIABLE: self._folder, "PYTHONPATH": self._tree, "PYTHONDONTWRITEBYTECODE": 1}
        with (self._folder / "output").open("a") as output:
            return subprocess.Popen(
                [sys.executable, "-m", "pytest", "-q", "--tb=no", "-p", probe.__name__, *arguments],
                cwd=self._tree,
                env=os.environ | {name: str(value) for name, value in own.items()} | variables,
                stdout=output,
                stderr=output,
                pass_fds=pipes,
                start_new_session=True,
                preexec_fn=_limit_memory,
            )


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)  # with any workers that a test started
    process.wait()


def _limit_memory() -> None:
    with suppress(ValueError):  # macOS refuses
        resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
