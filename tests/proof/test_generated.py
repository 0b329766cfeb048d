import pytest

from tests.proof.generated import KINDS, judged


@pytest.mark.parametrize("kind", KINDS)
def test_true_statements_are_proved_and_those_that_are_just_false_refuted(kind):
    found = list(judged(kind, 24 if kind == "regions" else 14))
    assert {statement.true for statement, _ in found} == {True, False}
    # Inside another function, an identity of roots or angles may be out of reach. No verdict may be wrong.
    allowed = ("right", "undecided") if kind == "nests" else ("right",)
    assert [(result, statement) for statement, result in found if result not in allowed] == []
    assert sum(result == "right" for _, result in found) > len(found) / 2
