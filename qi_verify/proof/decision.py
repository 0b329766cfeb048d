"""What the judge hands back, and the limits within which it works."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import mpmath

from qi_verify._runtime.limits import Overrun, time_limit
from qi_verify.proof.balls import precision
from qi_verify.proof.enclosures import ball, narrowing
from qi_verify.proof.pieces import EXACT, Mode, settled
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.terms import BINDERS, Open, Term, substitute
from qi_verify.proof.writing import shown

SECONDS = 20.0  # of processor time for one statement
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Decision:
    """`holds` is True after a proof, False with a `witness`, and None with the `reason` for giving up."""

    holds: bool | None
    witness: dict[str, str] = field(default_factory=dict)
    reason: str = ""
    domain: str = ""  # in words
    provisos: tuple[str, ...] = ()  # what the proof leaves out of the domain, or how it reads the statement
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def zero(self) -> bool | None:
        return self.holds


def limited(work: Callable[[], Outcome]) -> Outcome:
    """The outcome of `work`, or `Open` if it takes too long or goes too deep."""
    try:
        with time_limit(SECONDS, processor=True), precision(128):
            return work()
    except Overrun:
        raise Open(f"it found no answer in {SECONDS:g} s") from None
    except RecursionError:
        raise Open("the statement is nested too deeply") from None
    except Split as wanted:
        raise Open(f"it cannot tell the sign of {shown(wanted.guard)}") from None


def at_point(node: Term, point: Mapping[Term, Term], mode: Mode = EXACT) -> Term | None:
    """The constant that a term is at a point, without cases or operators as far as that can be had."""
    try:
        return settled(substitute(node, point), Region(), mode)
    except (Open, Split):
        return None


def arb_objects(given: Term, value: Term) -> bool:
    """Whether Arb, which takes a constant as it was `given`, finds that `value` is not its value."""
    if given is value or given.ops.isdisjoint(BINDERS):
        return False
    with precision(64):
        direct, worked_out = ball(given), ball(value)
    return direct.is_finite() and worked_out.is_finite() and not direct.overlaps(worked_out)


def digits(constant: Term, count: int = 12) -> str:
    """A constant that is not 0, for a witness: exactly if that is short."""
    if (
        constant.op == "number"
        and constant.head.numerator.bit_length() + constant.head.denominator.bit_length() < 200
    ):
        return str(constant.head)
    for value in narrowing(constant):
        if value.rel_accuracy_bits() > 4 * count:
            break
    count = max(1, min(count, value.rel_accuracy_bits() * 3 // 10))
    real, imaginary = (
        mpmath.nstr(mpmath.mpf(tuple(map(int, part.mid().man_exp()))), count) if part != 0 else ""
        for part in (value.real, value.imag)
    )
    return " + ".join(filter(None, (real, imaginary and f"{imaginary}*I"))) or "0"
