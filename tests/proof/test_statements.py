"""The judge on statements whose truth is known."""

import pytest

from qi_verify.claims import at_most, identity
from qi_verify.proof import checker
from tests.proof import further_statements, statements

KNOWN = [
    pytest.param(check, row, allowed, id=row[:70])
    for source in (statements, further_statements)
    for check, name, allowed in (
        (identity, "TRUE_IDENTITIES", [True]),
        (identity, "FALSE_IDENTITIES", [False]),
        (identity, "NEVER_PROVED", [False, None]),
        (identity, "NEVER_REFUTED", [True, None]),
        (at_most, "TRUE_BOUNDS", [True]),
        (at_most, "FALSE_BOUNDS", [False]),
        (at_most, "NEVER_BOUNDED", [False, None]),
    )
    for row in vars(source).get(name, ())
]


@pytest.mark.parametrize(("check", "row", "allowed"), KNOWN)
def test_verdict(check, row, allowed):
    evidence = check(*statements.arguments(row.lstrip("*")))
    assert evidence.holds in allowed, evidence
    assert bool(evidence.witness) == (evidence.holds is False)
    if row.startswith("*"):
        assert checker.check(evidence.certificate)
        assert evidence.certificate["holds"] is evidence.holds
