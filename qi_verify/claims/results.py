"""Verdicts: how they follow from evidence, and the report that collects them."""

import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from qi_verify._version import __version__
from qi_verify.claims.evidence import Evidence
from qi_verify.claims.model import Claim, Paper, Settings, Verdict, using

_NOT_A_NUMBER = re.compile(r"\bnan\b", re.IGNORECASE)
_OVERFLOW = re.compile(r"(?<![\w\\.])inf\b")  # as a float prints it, and unlike LaTeX's infimum


@dataclass(frozen=True)
class Control:
    """How the check came out on the deliberately different variant.

    Parameters
    ----------
    variant : str
        The variant, in words.
    holds : bool or None
        The outcome of the check on it.
    summary : str
        What the check found.

    Examples
    --------
    >>> from qi_verify.claims import Control
    >>> Control("one degree higher", False, "It is missed by 0.25.").holds
    False
    """

    variant: str
    holds: bool | None
    summary: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """A claim with its verdict.

    Parameters
    ----------
    id, paper, locator, statement, expected, correction, title, origin, printed, should_read, withdrawn
        Those of the `Claim`.
    evidence : Evidence
        What the check found.
    control : Control or None
        None if no control ran to its end.
    verdict : Verdict
        What follows from `evidence` and `control`.
    check : str
        The claim's method.
    fault : str
        Empty unless the check itself went wrong: it crashed, ran out of time, or could not tell its control
        from the statement.
    rerun : sequence of str
        The words of a command that checks it again.
    severity : str or None
        That of the claim if it is refuted, and else None.

    Examples
    --------
    >>> from qi_verify.claims import Result, Verdict, identity
    >>> Result(id="mine/sum", paper="mine", locator="Eq. 1", statement="$1 + 1 = 2$.",
    ...        verdict=Verdict.PROVED, evidence=identity(1 + 1, 2, scope="integers")).ok
    True
    """

    id: str
    paper: str
    locator: str
    statement: str
    verdict: Verdict
    evidence: Evidence
    check: str = ""
    control: Control | None = None
    expected: Verdict | None = None
    correction: str | None = None
    fault: str = ""
    rerun: Sequence[str] = ()
    title: str = ""
    origin: str | None = None
    severity: str | None = None
    printed: str = ""
    should_read: str = ""
    withdrawn: bool = False

    @property
    def certified(self) -> bool:
        """Whether the verdict comes with a certificate, which ``qi-verify recheck`` checks."""
        return self.evidence.certificate is not None and self.verdict in (Verdict.PROVED, Verdict.REFUTED)

    @property
    def scope(self) -> str:
        return self.evidence.scope

    @property
    def ok(self) -> bool:
        """Whether the verdict is the expected one; with no expectation, whether the statement holds."""
        wanted = (Verdict.PROVED, Verdict.CONFIRMED) if self.expected is None else (self.expected,)
        return not self.fault and self.verdict in wanted


def versions() -> dict[str, str]:
    names = ("sympy", "mpmath", "python-flint", "numpy", "scipy", "hypothesis")
    libraries = {name: version(name) for name in names}
    return {"qi-verify": __version__, "python": platform.python_version(), **libraries}


@dataclass(frozen=True, kw_only=True)
class Report:
    """The results of one run, in the order of their claims. ``report[id]`` gives one.

    Parameters
    ----------
    claims : sequence of Result
    papers : sequence of Paper
    title : str, optional
    settings : Settings, optional
    versions : mapping, optional
        The version of each library, by name.
    conclusions : bool, optional
        Whether it opens with a conclusion for each paper. A file from before these existed does not.

    Examples
    --------
    >>> from qi_verify.claims import Report, Verdict
    >>> Report(claims=(), papers=()).counts[Verdict.REFUTED]
    0
    """

    claims: Sequence[Result]
    papers: Sequence[Paper]
    title: str = "Verification report"
    settings: Settings = field(default_factory=Settings)
    versions: Mapping[str, str] = field(default_factory=versions)
    conclusions: bool = True

    @property
    def ok(self) -> bool:
        return all(result.ok for result in self.claims)

    @property
    def counts(self) -> dict[Verdict, int]:
        return {verdict: sum(result.verdict == verdict for result in self.claims) for verdict in Verdict}

    def __getitem__(self, claim_id: str) -> Result:
        return {result.id: result for result in self.claims}[claim_id]


def judge(claim: Claim, chosen: Settings) -> Result:
    """Run a claim's check and control in this process, and draw the verdict."""
    try:
        evidence = _evidence(claim.check, chosen)
    except (Exception, SystemExit) as error:
        return failed(claim, f"The check crashed: {describe(error)}")
    if evidence.holds is None:
        return _result(claim, Verdict.UNDECIDED, evidence)
    if not evidence.exact and _broke(evidence):
        fault = "The check broke down on a value that is not finite, which refutes nothing."
        return _result(claim, Verdict.UNDECIDED, evidence, fault=fault)
    if claim.control is None:
        return _result(claim, Verdict.UNDECIDED, evidence, fault="The claim has no control.")
    try:
        contrast = _evidence(claim.control, chosen)
    except (Exception, SystemExit) as error:
        return _result(claim, Verdict.UNDECIDED, evidence, fault=f"The control crashed: {describe(error)}")
    control = Control(claim.variant, contrast.holds, contrast.summary)
    if _broke(contrast):
        fault = "The control broke down instead of coming out the other way, so the check shows nothing."
        return _result(claim, Verdict.UNDECIDED, evidence, control=replace(control, holds=None), fault=fault)
    if contrast.holds is not (not evidence.holds):
        fault = "The control did not come out the other way, so the check shows nothing."
        return _result(claim, Verdict.UNDECIDED, evidence, control=control, fault=fault)
    if evidence.holds:
        return _result(claim, verdict_of(evidence), evidence, control=control)
    if not evidence.witness:
        fault = "The check failed without giving a witness."
        return _result(claim, Verdict.UNDECIDED, evidence, control=control, fault=fault)
    return _result(claim, Verdict.REFUTED, evidence, control=control)


def _broke(evidence: Evidence) -> bool:
    """Whether a check failed only by comparing with NaN or an overflow, which shows nothing wrong."""
    shown = evidence.witness.values() or (evidence.summary, *evidence.details.values())
    patterns = [_NOT_A_NUMBER] if evidence.exact else [_NOT_A_NUMBER, _OVERFLOW]
    return evidence.holds is False and any(pattern.search(text) for pattern in patterns for text in shown)


def verdict_of(evidence: Evidence) -> Verdict:
    """What the evidence alone shows."""
    if evidence.holds is None:
        return Verdict.UNDECIDED
    return (Verdict.PROVED if evidence.exact else Verdict.CONFIRMED) if evidence.holds else Verdict.REFUTED


def failed(claim: Claim, fault: str) -> Result:
    """The result of a claim whose check did not finish."""
    evidence = Evidence(holds=None, exact=False, scope="nothing", summary="The check did not finish.")
    return _result(claim, Verdict.UNDECIDED, evidence, fault=fault)


def describe(error: BaseException) -> str:
    """An exception and the line that raised it, without the folders of this machine."""
    frame = error.__traceback__
    while frame and frame.tb_next:
        frame = frame.tb_next
    place = f" ({Path(frame.tb_frame.f_code.co_filename).name}, line {frame.tb_lineno})" if frame else ""
    return f"{type(error).__name__}: {error}{place}".replace("$", r"\$")


def _evidence(check: Any, chosen: Settings) -> Evidence:
    with using(chosen):
        evidence = check()
    if not isinstance(evidence, Evidence):
        raise TypeError(f"it must return Evidence, as identity(...) does, not {type(evidence).__name__}")
    return evidence


def _result(claim: Claim, verdict: Verdict, evidence: Evidence, **fields: Any) -> Result:
    return Result(
        id=claim.id,
        paper=claim.paper,
        locator=claim.locator,
        statement=claim.statement,
        check=claim.method,
        expected=None if claim.expected is None else Verdict(claim.expected),
        correction=claim.correction,
        verdict=verdict,
        evidence=evidence,
        title=claim.title,
        origin=claim.origin,
        severity=claim.severity if verdict == Verdict.REFUTED else None,
        printed=claim.printed,
        should_read=claim.should_read,
        withdrawn=claim.withdrawn,
        **fields,
    )
