"""Ways to evidence that several papers' claims use."""

from dataclasses import replace
from typing import Any

import sympy as sp

from qi_verify.claims import Evidence
from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import value_of

COPY = (
    "We read a machine-converted copy, without figures. “In the text checked” marks a slip that may be the "
    "copy's."
)


def finding(holds: bool | None, summary: str, scope: str, *, exact: bool = True, **witness: Any) -> Evidence:
    """The outcome of a comparison, which carries its `witness` if it fails."""
    shown = {} if holds is not False else {key.replace("_", " "): value for key, value in witness.items()}
    return Evidence(holds=holds, exact=exact, scope=scope, summary=summary, witness=shown)


def all_finite(*quantities: sp.Expr) -> bool | None:
    """Whether the judge finds a finite value for each `Limit` or `Integral`; False if one is +∞."""
    values = [value_of(quantity) for quantity in quantities]
    if sp.oo in values:
        return False
    return all(value is not None and is_finite(value) for value in values) or None


def cross_checked(proof: Evidence, numbers: Evidence) -> Evidence:
    """An exact argument beside `numbers` that do not rest on it. Unless they agree, nothing is decided."""
    shown = proof.showing(
        *numbers.tables, *numbers.figures, numerically=f"{numbers.summary} ({numbers.scope})"
    )
    if proof.holds == numbers.holds:
        return shown
    summary = f"The argument and the numbers disagree. {proof.summary} {numbers.summary}"
    return replace(shown, holds=None, summary=summary, witness={}, certificate=None)
