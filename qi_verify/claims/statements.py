"""Checks of exact statements, and the joining of several checks. Each returns `Evidence`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from qi_verify.claims.evidence import Evidence, Line, Table, require_some, short
from qi_verify.claims.typed import as_typed
from qi_verify.proof import certificates, maxima
from qi_verify.proof.bounds import decide_order
from qi_verify.proof.decision import Decision
from qi_verify.proof.zero import decide_identity, every, opposite

Where = Mapping[Any, Any] | None
_MAX_PROVISOS = 3  # that a scope lists one by one


def identity(left: Any, right: Any, where: Where = None, *, scope: str | None = None) -> Evidence:
    """Whether two SymPy expressions, or matrices, are equal on a set.

    Parameters
    ----------
    left, right
        Exact expressions. Leave a `Sum`, `Integral`, `Limit` or `Derivative` unevaluated: what ``doit``
        returns is SymPy's word, and can no longer be checked.
    where
        A SymPy `Interval`, `Range` or `FiniteSet` for some of the symbols. The others take every value that
        their assumptions allow, special values included.
    scope
        The set in your words. By default it is described for you.

    Returns
    -------
    Evidence
        With a witness if they differ, and with a certificate where the kind of statement has one.

    Examples
    --------
    >>> from sympy import Sum, binomial, symbols
    >>> from qi_verify.claims import identity
    >>> n, k = symbols("n k", integer=True, positive=True)
    >>> identity(Sum((-1) ** k * binomial(n, k) * k**2, (k, 1, n)), 0).witness
    {'n': '1', 'difference': '-1'}
    """
    left, right = as_typed(left=left, right=right)
    return identities({"the identity": (left, right)}, where, scope=scope)


def identities(
    cases: Mapping[str, tuple[Any, Any]], where: Where = None, *, scope: str | None = None
) -> Evidence:
    """`identity` for several named pairs, all of which must agree.

    Parameters
    ----------
    cases
        The two sides of each identity, by a name that a witness can give.
    where, scope
        As for `identity`.

    Returns
    -------
    Evidence
        That of the first pair that differs, if one does.

    Examples
    --------
    >>> from sympy.abc import x
    >>> from qi_verify.claims import identities
    >>> identities({"product": (x * (x + 1), x**2 + x), "square": ((x + 1) ** 2, x**2 + 1)}).witness["case"]
    'square'
    """
    require_some(cases, "identities")
    name, found = every((str(name), decide_identity(*sides, where)) for name, sides in cases.items())
    if found.holds is None:
        return _evidence(found, scope, f"The judge could not decide {_text(name)}: {_text(found.reason)}.")
    if len(cases) == 1:
        summary = (
            "The difference reduces to 0 exactly." if found.holds else "The two sides differ at the witness."
        )
        return _evidence(found, scope, summary)
    if not found.holds:
        found = replace(found, witness={"case": name} | found.witness)
        return _evidence(found, scope, f"The two sides differ at the witness, for {name}.")
    summary = f"{_all(len(cases))} differences reduce to 0 exactly."
    return _evidence(found, scope, summary).showing(cases="; ".join(map(str, cases)))


def differs(left: Any, right: Any, where: Where = None, *, scope: str | None = None) -> Evidence:
    """Whether two expressions differ somewhere on a set, as a claim of sharpness says.

    Parameters
    ----------
    left, right, where, scope
        As for `identity`.

    Returns
    -------
    Evidence
        If it holds, its details give a place.

    Examples
    --------
    >>> from sympy.abc import x
    >>> from qi_verify.claims import differs
    >>> differs(x**2, x).holds
    True
    """
    found = opposite(decide_identity(left, right, where))
    if found.holds:
        shown = _evidence(replace(found, witness={}), scope, "The two sides differ at the place shown.")
        return replace(shown, details=found.witness)
    return _evidence(found, scope, _doubt(found) or "The two sides are equal throughout.")


def nonnegative(
    expression: Any, points: Where = None, *, scope: str | None = None, where: Where = None
) -> Evidence:
    """Whether a SymPy expression is real and ≥ 0 on the whole of an interval or box.

    Parameters
    ----------
    expression
        Exact. A `Derivative` counts kinks and jumps: the second derivative of a hat is negative at its tip.
    points, where
        Two names for the set, given as for `identity`. Listed values stand for the range that they span.
    scope
        The set in your words.

    Returns
    -------
    Evidence
        With a witness if it is negative somewhere, and with a certificate for a piecewise rational function.

    Examples
    --------
    >>> from sympy import Interval, Rational
    >>> from sympy.abc import x
    >>> from qi_verify.claims import nonnegative
    >>> nonnegative(x * (1 - x), {x: Interval(0, 1)}).holds
    True
    >>> nonnegative((x - Rational(3, 10)) ** 2 - Rational(1, 1000), {x: [0, 1]}).witness
    {'x': '3/10', 'value': '-1/1000'}
    """
    (expression,) = as_typed(expression=expression)
    found = decide_order(0, expression, where if points is None else points)
    return _evidence(
        found,
        scope,
        _doubt(found) or ("It is ≥ 0 throughout." if found.holds else "It is negative at the witness."),
    )


def at_most(left: Any, right: Any, where: Where = None, *, scope: str | None = None) -> Evidence:
    """Whether left ≤ right on the whole of an interval or box.

    Parameters
    ----------
    left, right, where, scope
        As for `nonnegative`, which is asked about right − left.

    Returns
    -------
    Evidence

    Examples
    --------
    >>> from sympy import Interval, oo, sin
    >>> from sympy.abc import x
    >>> from qi_verify.claims import at_most
    >>> at_most(sin(x), x, {x: Interval(0, oo)}).holds
    True
    """
    left, right = as_typed(left=left, right=right)
    found = decide_order(left, right, where)
    finding = "The bound holds throughout." if found.holds else "The left side is the greater at the witness."
    return _evidence(found, scope, _doubt(found) or finding)


@dataclass(frozen=True)
class Maximum(maxima.Supremum):
    """What `maximum` found.

    Parameters
    ----------
    lower, upper
        SymPy rationals between which the least upper bound surely lies. Both are ``oo`` if there is none.
    exact
        Its value as a SymPy number, or None. It is known for every piecewise rational function of one symbol.
    place
        A value for each symbol, at which the function is at least `lower`.
    attained
        False if the bound is only approached, as at an open end or a jump. `place` is then where.
    domain
        The set, in words.
    certificate
        Of both bounds, for a piecewise rational function. Else None.

    Examples
    --------
    >>> from sympy import Interval
    >>> from sympy.abc import x
    >>> from qi_verify.claims import maximum
    >>> print(maximum(x * (1 - x), {x: Interval(0, 1)}).evidence())
    Holds (x in [0, 1]). The maximum is 1/4, at x = 1/2.
    """

    def evidence(self, scope: str | None = None) -> Evidence:
        """The finding, for a claim."""
        details = {"lower": self.lower, "upper": self.upper}
        return Evidence(
            holds=True,
            exact=True,
            scope=scope or self.domain,
            summary=_text(str(self)),
            details=details,
            certificate=self.certificate,
        )

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __str__(self) -> str:
        if self.exact is None:
            value = f"lies from {short(self.lower, 16)} to {short(self.upper, 16)}"
        else:
            value = f"is {self.exact}"
        place = ", ".join(
            f"{x} = {short(at, 8) if self.exact is None and at.is_finite else at}"
            for x, at in self.place.items()
        )
        at = f", {'at' if self.attained else 'towards'} {place}" if place else ""
        return f"The {'maximum' if self.attained else 'supremum'} {value}{at}."


def maximum(expression: Any, where: Where = None, *, width: Any = 1e-12) -> Maximum:
    """The greatest value of a SymPy expression on an interval or box, enclosed rigorously.

    Parameters
    ----------
    expression, where
        As for `nonnegative`.
    width
        The most by which the two bounds may differ.

    Returns
    -------
    Maximum
        With the bounds, the place, and the exact value where there is one. `LimitError` is raised if the
        function is not real on all of the set, or cannot be enclosed so narrowly.

    Examples
    --------
    >>> from sympy import Interval
    >>> from sympy.abc import x
    >>> from qi_verify.claims import maximum
    >>> found = maximum(x - x**3, {x: Interval(0, 1)})
    >>> found.exact, found.place
    (2*sqrt(3)/9, {x: sqrt(3)/3})
    """
    return Maximum(**vars(maxima.maximum(expression, where, width=width)))


def _evidence(found: Decision, scope: str | None, summary: str) -> Evidence:
    words = _scope(_text(found.domain or "these numbers") if scope is None else scope, found.provisos)
    return Evidence(
        holds=found.holds,
        exact=True,
        scope=words,
        summary=summary,
        witness=found.witness,
        certificate=found.certificate,
    )


def _scope(words: str, provisos: Any) -> str:
    readings = [proviso for proviso in provisos if proviso.startswith("the limit")]
    divisors = [proviso for proviso in provisos if "≠" in proviso]
    if len(divisors) > _MAX_PROVISOS or sum(map(len, divisors)) > 80:
        divisors = ["no divisor is 0"]
    conditions = divisors + [
        proviso for proviso in provisos if proviso not in readings and "≠" not in proviso
    ]
    return "; ".join(
        filter(None, (words, *readings, f"where {_text(' and '.join(conditions))}" if conditions else ""))
    )


def _doubt(found: Decision) -> str:
    return f"The judge could not decide it: {_text(found.reason)}." if found.holds is None else ""


def _text(words: str) -> str:
    return words.replace("$", r"\$")


def derivation(steps: Any) -> Evidence:
    """The evidence of an `exact.Derivation`, with its steps.

    Parameters
    ----------
    steps
        The derivation.

    Returns
    -------
    Evidence
        It has a certificate if every step that asserts something has one.

    Examples
    --------
    >>> from sympy.abc import x
    >>> from qi_verify.claims import derivation
    >>> from qi_verify.exact import Derivation
    >>> steps = Derivation("A square", "any x")
    >>> steps.identity((x + 1) ** 2, x**2 + 2 * x + 1, "Multiply out.")
    >>> derivation(steps).summary
    'Its one step is checked exactly.'
    """
    checked = [(number, step) for number, step in enumerate(steps.steps, 1) if not step.premise]
    witness: dict[str, Any] = {}
    if not checked:
        summary = "No step asserts anything."
    elif steps.holds:
        subject = "Its one step is" if len(checked) == 1 else f"{_all(len(checked))} steps are"
        summary = f"{subject} checked exactly."
    else:
        number, step = next((n, step) for n, step in checked if step.holds is steps.holds)
        summary = (
            f"The judge could not decide step {number}{f': {_text(step.reason)}' if step.reason else ''}."
        )
        if step.holds is False:
            summary, witness = f"Step {number} is wrong.", {"step": number, **step.witness}
    lines = [Line(step.latex, step.why, step.check, step.holds) for step in steps.steps]
    deciding = [(number, step) for number, step in checked if step.holds is steps.holds]
    proofs = {f"step {number}": step.certificate for number, step in deciding[: None if steps.holds else 1]}
    scope = _scope(
        steps.scope, list(dict.fromkeys(proviso for step in steps.steps for proviso in step.provisos))
    )
    return Evidence(
        holds=steps.holds,
        exact=True,
        scope=scope,
        summary=summary,
        witness=witness,
        steps=lines,
        certificate=certificates.joined(proofs),
    )


def all_of(parts: Mapping[str, Evidence], *, scope: str | None = None) -> Evidence:
    """Named pieces of evidence as one: it fails if any does, and is exact only if all are.

    Parameters
    ----------
    parts
        The evidence, by name.
    scope
        For what the whole holds. By default, the scopes of the parts.

    Returns
    -------
    Evidence
        It has a certificate if every part has one.

    Examples
    --------
    >>> from sympy import Symbol
    >>> from qi_verify.claims import all_of, identity, nonnegative
    >>> x = Symbol("x", real=True)
    >>> all_of({"form": identity(x * (x - 2) + 1, (x - 1) ** 2), "sign": nonnegative((x - 1) ** 2)}).holds
    True
    """
    require_some(parts, "all_of")
    scope = "; ".join(dict.fromkeys(part.scope for part in parts.values())) if scope is None else scope
    for name, part in parts.items():
        if part.holds is False:
            witness = {"part": name, **part.witness} if part.witness else {}
            return replace(part, scope=scope, summary=f"{name}: {part.summary}", witness=witness)
    undecided = [f"{name}: {part.summary}" for name, part in parts.items() if part.holds is None]
    overview = Table("The parts", ("part", "finding"), [(name, part.summary) for name, part in parts.items()])
    return Evidence(
        holds=None if undecided else True,
        exact=all(part.exact for part in parts.values()),
        scope=scope,
        summary=" ".join(undecided) or f"{_all(len(parts))} parts hold.",
        details={
            f"{name}: {key}": value for name, part in parts.items() for key, value in part.details.items()
        },
        steps=[line for part in parts.values() for line in part.steps],
        tables=[
            overview,
            *(
                replace(t, caption=f"{name}: {t.caption}")
                for name, part in parts.items()
                for t in part.tables
            ),
        ],
        figures=[figure for part in parts.values() for figure in part.figures],
        certificate=certificates.joined({name: _supporting(part) for name, part in parts.items()}),
    )


def _supporting(part: Evidence) -> Mapping[str, Any] | None:
    return part.certificate if part.certificate and part.certificate.get("holds") == part.holds else None


def lost(what: str) -> Evidence:
    """Evidence for a claim that cannot be decided because something is missing from the source.

    Parameters
    ----------
    what
        What is missing.

    Returns
    -------
    Evidence
        Undecided.

    Examples
    --------
    >>> from qi_verify.claims import lost
    >>> lost("the copy has no figures").summary
    'The source is lost: the copy has no figures.'
    """
    return Evidence(holds=None, exact=False, scope="nothing", summary=f"The source is lost: {what}.")


def _all(count: int) -> str:
    return "Both" if count == 2 else f"All {count}"
