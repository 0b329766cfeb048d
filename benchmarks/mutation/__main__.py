"""`python -m benchmarks.mutation [PATH ...]` prints the share of a sample of faults that the tests notice."""

import hashlib
import math
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import TextIO

import click

from benchmarks.harness import ROOT
from benchmarks.mutation.mutants import Mutant, mutants
from benchmarks.mutation.trial import SURVIVED, UNREACHED, Trial

TIERS = tuple(sorted(folder for tier in ("exact", "fast") for folder in ROOT.glob(f"qi_verify/*/**/{tier}")))
EXISTING = click.Path(exists=True, resolve_path=True, path_type=Path)


def in_project(path: Path) -> Path:
    if not path.is_relative_to(ROOT):
        raise click.UsageError(f"{path} lies outside the project in {ROOT}")
    return path.relative_to(ROOT)


def shuffled(paths: tuple[Path, ...], seed: int) -> list[Mutant]:
    """By a hash of each mutant, so that a seed draws much the same sample after an edit elsewhere."""
    files = {file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])}
    seen: Counter[str] = Counter()

    def rank(mutant: Mutant) -> bytes:
        name = f"{seed} {mutant.path.as_posix()} {mutant.before} {mutant.after}"
        seen[name] += 1
        return hashlib.sha256(f"{name} {seen[name]}".encode()).digest()

    return sorted(
        (m for file in sorted(files) for m in mutants(in_project(file), file.read_bytes())), key=rank
    )


@click.command()
@click.argument("paths", nargs=-1, metavar="[PATH]...", type=EXISTING)
@click.option("--seed", default=0, show_default=True, help="Which sample to draw.")
@click.option("--size", default=40, show_default=True, type=click.IntRange(1), help="Mutants in the sample.")
@click.option("--tests", multiple=True, type=EXISTING, help="A file or folder of tests; by default all.")
@click.option("--only", multiple=True, metavar="FILE:LINE", help="Of the sample, retry the mutants here.")
@click.option(
    "--timeout",
    default=30.0,
    show_default=True,
    type=click.FloatRange(1),
    help="Seconds for a test, beyond five times what it took without a mutant.",
)
@click.option(
    "--retry", type=click.File(), help="Of the sample, retry the survivors that an earlier run printed."
)
@click.option(
    "--budget",
    default=math.inf,
    type=click.FloatRange(0, min_open=True),
    help="Seconds of tests for a mutant, the quickest first. Slower ones might catch a survivor.",
)
def main(
    paths: tuple[Path, ...],
    seed: int,
    size: int,
    tests: tuple[Path, ...],
    only: tuple[str, ...],
    timeout: float,
    retry: TextIO | None,
    budget: float,
) -> None:
    """Mutate the files and folders PATH, by default the exact and fast tiers, in a temporary copy."""
    population = shuffled(paths or TIERS, seed)
    sample = [m for m in population[:size] if not only or f"{m.path.as_posix()}:{m.line}".endswith(only)]
    if retry:  # whatever their lines are now
        earlier = set(re.findall(r"^(\S+):\d+: (.*)  \[[a-z ]+\]$", retry.read(), re.MULTILINE))
        sample = [m for m in sample if (m.path.as_posix(), m.change) in earlier]
    if not sample:
        raise click.UsageError("no mutant is left to try")
    verdicts = {}
    with tempfile.TemporaryDirectory() as folder, Trial(ROOT, Path(folder)) as trial:
        click.echo("Running the tests once, to see which reach each mutant.", err=True)
        for test in sorted(trial.survey(sample, [str(in_project(path)) for path in tests])):
            click.echo(f"left out, as it fails without a mutant: {test}", err=True)
        for number, mutant in enumerate(sorted(sample), 1):  # neighbours fall to the same tests
            verdicts[mutant] = trial.verdict(mutant, timeout, budget)
            click.echo(f"{number}/{len(sample)} {verdicts[mutant]}: {mutant}", err=True)
            if verdicts[mutant] in {SURVIVED, UNREACHED}:
                click.echo(f"{mutant}  [{verdicts[mutant]}]")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts.values()).most_common())
    caught = sum(verdict not in {SURVIVED, UNREACHED} for verdict in verdicts.values())
    click.echo(
        f"The tests caught {caught} of {len(sample)} mutants, {caught / len(sample):.0%} ({counts}); "
        f"drawn from {len(population):,} with seed {seed}."
    )


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.mutation")
