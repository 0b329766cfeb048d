"""Evidence, claims and results as data, and how statements are put into words."""

import dataclasses
import math
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import sympy as sp

from qi_verify import InputError
from qi_verify.claims import (
    Cell,
    Claim,
    Control,
    Evidence,
    Figure,
    Line,
    Maximum,
    Paper,
    Plot,
    Rate,
    Report,
    Series,
    Settings,
    Surface,
    Table,
    Verdict,
    all_of,
    at_most,
    derivation,
    differs,
    identities,
    identity,
    lost,
    maximum,
    nonnegative,
    settings,
)
from qi_verify.claims.evidence import short
from qi_verify.claims.findings import Findings
from qi_verify.claims.results import describe, failed, judge, verdict_of
from qi_verify.claims.sources import Source
from qi_verify.claims.worker import Job

x, y = sp.symbols("x y", real=True)


def paper(**fields):
    return Paper("mine", "Mine", **fields)


def exhibits():
    return Table("T", ["a"], [[1]]), Figure("F", [Plot([Series("", [1], [2])])])


def finding(holds, exact=True, **fields):
    return Evidence(holds=holds, exact=exact, **{"scope": "s", "summary": "Found."} | fields)


def claim(check=True, control=False, **fields):
    first, second = (
        each if isinstance(each, Evidence) else finding(each, witness={"x": 1}) for each in (check, control)
    )
    return paper().claim("a", "1", "s", check=lambda: first, control=lambda: second, **fields)


def test_a_number_is_shortened_however_small_it_is():
    numbers = (2 / 3, 123456.0, 1234567, 0.00123, 0.000123, sp.exp(-5000), 5)
    assert [short(each) for each in numbers] == [
        "0.667",
        "123000",
        "1.23e+6",
        "0.00123",
        "1.23e-4",
        "3.37e-2172",
        "5",
    ]
    with mpmath.workdps(30):
        assert short(sp.pi, 20) == "3.1415926535897932385"


def test_a_picture_keeps_five_digits_and_leaves_gaps():
    assert Series("", [1, 2, 3], [2 / 3, math.inf, None]).y == (0.66667, None, None)
    assert Surface([0, 1], [0], [[2], [math.nan]]).z == ((2.0,), (None,))
    plot = Plot(iter([Series("", [], [])]))
    assert (len(plot.series), plot.xlog, plot.ylog, plot.equal_aspect) == (1, False, False, False)
    for make in (lambda: Surface([1, 2], [1], [[1]]), lambda: Series("", [], [], "bars")):
        with pytest.raises(InputError):
            make()


def test_evidence_is_plain_text_and_has_a_certificate_only_with_a_verdict():
    found = finding(
        np.False_, details={1: 2}, witness={"x": sp.Rational(1, 2), "y": 2}, certificate={"p": "long"}
    )
    assert found.holds is False and found.details == {"1": "2"} and "long" not in repr(found)
    assert str(found) == "Fails (s). Found.\nWitness: x = 1/2; y = 2"
    assert [str(finding(holds)) for holds in (sp.true, None)] == [
        "Holds (s). Found.",
        "Undecided (s). Found.",
    ]
    assert found.certificate and finding(None, certificate={"p": 1}).certificate is None
    table, figure = exhibits()
    more = found.showing(table, figure, grid_size=3)
    assert (more.tables, more.figures, more.details) == ((table,), (figure,), {"1": "2", "grid size": "3"})


def test_what_a_report_holds_cannot_be_changed_afterwards():
    result, (table, figure) = judge(claim(), Settings()), exhibits()
    shown = (
        table,
        figure,
        *figure.panels,
        *figure.panels[0].series,
        Surface([], [], []),
        Line("", "", "", True),
    )
    held = (finding(True), claim(), paper(), Settings(), result, result.control, Report(claims=(), papers=()))
    others = (Cell("1", 1), Rate(1, 1, False, False, ()), Maximum(0, 0, 0, {}, True, ""), Source(()))
    for given in (*shown, *held, *others, Job("a", None, b"", Settings())):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(given, dataclasses.fields(given)[-1].name, None)


def test_long_lists_of_fields_are_given_by_name():
    for given in (finding(True), claim(), judge(claim(), Settings()), Report(claims=(), papers=())):
        fields = {field.name: getattr(given, field.name) for field in dataclasses.fields(given)}
        assert type(given)(**fields) == given
        with pytest.raises(TypeError):
            type(given)(*fields.values())


@pytest.mark.parametrize(
    "fields",
    [
        *({name: wrong} for name in ("id", "paper", "locator", "statement") for wrong in ("", 3)),
        *(
            {name: 3}
            for name in ("title", "printed", "should_read", "check", "control", "origin", "severity")
        ),
        {"expected": "true"},
    ],
    ids=str,
)
def test_a_malformed_claim_is_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        dataclasses.replace(claim(), **fields)


@pytest.mark.parametrize(
    "fields",
    [{"conclusion": 3}, {"caveat": None}, *({"withdrawn": wrong} for wrong in (["a"], {"a": ""}, {"a": 3}))],
    ids=str,
)
def test_a_malformed_paper_is_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        paper(**fields)


def test_a_claim_of_a_paper_and_one_that_was_withdrawn():
    made = claim(correction="b", expected="proved", origin="ours")
    assert (made.id, made.correction, made.withdrawn) == ("mine/a", "mine/b", False)
    assert made.expected is Verdict.PROVED and claim().correction is None and isinstance(made, Claim)
    mine = paper(withdrawn={"old": "It was ours."})
    (gone,) = (judge(each, Settings()) for each in mine.withdrawals())
    assert (gone.id, gone.withdrawn, gone.ok, gone.evidence.summary) == (
        "mine/old",
        True,
        True,
        "It was ours.",
    )
    assert not gone.evidence.exact and mine in {mine}


def test_the_settings_have_their_limits_and_their_defaults():
    assert settings() == Settings(dps=50, seed=0)
    assert [Settings(30, 0).dps, Settings(1000, 2**32 - 1).seed] == [30, 2**32 - 1]
    for wrong in ((29, 0), (1001, 0), (50, -1), (50, 2**32)):
        with pytest.raises(InputError):
            Settings(*wrong)
    probe = dataclasses.replace(claim(), check=lambda: finding(True, scope=(settings().seed, mpmath.mp.dps)))
    assert judge(probe, Settings(40, 7)).scope == "(7, 40)"


@pytest.mark.parametrize(
    ("fields", "exact", "broke"),
    [
        ({"witness": {"error": math.nan}}, False, True),
        ({"witness": {"error": math.inf}}, False, True),
        ({"witness": {"error": mpmath.inf}}, False, True),
        ({"summary": "The error is NaN."}, False, True),
        ({"details": {"error": -math.inf}}, False, True),
        ({"witness": {"error": 1}, "summary": "One cell is nan."}, False, False),
        ({"witness": {"bound": r"$\inf f$, at infinity"}}, False, False),
        ({"witness": {"limit": math.inf}}, True, False),
    ],
)
def test_a_comparison_with_what_is_not_finite_is_no_failure(fields, exact, broke):
    failure = finding(False, exact, **fields)
    as_control, as_check = judge(claim(True, failure), Settings()), judge(claim(failure, True), Settings())
    assert (as_control.verdict, as_check.verdict) == (("undecided",) * 2 if broke else ("proved", "refuted"))
    assert ("broke down" in as_control.fault, "broke down" in as_check.fault) == (broke, broke)
    assert as_control.control.holds is (None if broke else False)
    assert judge(claim(finding(True, False, **fields)), Settings()).verdict == "confirmed"


def test_a_result_has_a_severity_only_if_refuted_and_a_certificate_only_with_a_verdict():
    sealed = {"certificate": {"p": 1}, "witness": {"x": 1}}
    pairs = (
        (finding(True, **sealed), False),
        (finding(False, **sealed), True),
        (finding(True, **sealed), True),
        (True, False),
    )
    results = [judge(claim(*pair, severity="proof", variant="other"), Settings()) for pair in pairs]
    assert [each.certified for each in results] == [True, True, False, False]
    assert [each.severity for each in results] == [None, "proof", None, None]
    assert results[0].control == Control("other", False, "Found.") and results[0].expected is None
    report = Report(claims=results, papers=())
    assert report.counts == {"proved": 2, "confirmed": 0, "refuted": 1, "undecided": 1}
    assert not dataclasses.replace(results[0], fault="It broke.").ok
    assert report.conclusions and not report.ok and Report(claims=results[:1], papers=()).ok
    unfinished = failed(claim(), "It hung.")
    assert (unfinished.verdict, unfinished.evidence.exact, unfinished.ok) == ("undecided", False, False)


def test_an_exception_is_described_by_the_line_that_raised_it():
    with pytest.raises(InputError) as raised:
        Cell("", 1)
    assert "(tables.py, line" in describe(raised.value) and describe(KeyError(1)) == "KeyError: 1"


def test_findings_become_a_report_and_a_short_one_is_its_own_title():
    findings = Findings("kernel", "Heading", ["One.", "Two."])
    statements = ("Order: 2", "Order: " + "2" * 93, "Order: " + "2" * 94, "It is 2.")
    for statement, evidence in zip(
        statements, (finding(True), finding(True, False), finding(False), finding(None)), strict=True
    ):
        findings.add("the_order", "Order", statement, evidence)
    report = findings.report("Title")
    assert [result.title for result in report.claims] == [*statements[:2], "", ""]
    assert [result.verdict for result in report.claims] == list(Verdict) and verdict_of(
        finding(None)
    ) == "undecided"
    assert (report.claims[0].id, report.claims[0].withdrawn, report.papers[0].citation) == (
        "kernel/the-order",
        False,
        "One. Two.",
    )


@pytest.mark.parametrize(
    ("check", "holds", "summary"),
    [
        (lambda: identity(x, x), True, "The difference reduces to 0 exactly."),
        (lambda: identity(x, 1), False, "The two sides differ at the witness."),
        (lambda: identity(sp.nan, 1), None, "The judge could not decide the identity: "),
        (lambda: identities({"a": (x, x), "b": (1, 1)}), True, "Both differences reduce to 0 exactly."),
        (lambda: identities(dict.fromkeys("abc", (1, 1))), True, "All 3 differences"),
        (
            lambda: identities({"a": (x, x), "b": (1, 2)}),
            False,
            "The two sides differ at the witness, for b.",
        ),
        (lambda: identities({"$": (sp.nan, 1), "b": (1, 1)}), None, r"The judge could not decide \$: "),
        (lambda: differs(x, 1), True, "The two sides differ at the place shown."),
        (lambda: differs(x, x), False, "The two sides are equal throughout."),
        (lambda: differs(sp.nan, 1), None, "The judge could not decide it: "),
        (lambda: nonnegative(x, where={x: [0, 1]}), True, "It is ≥ 0 throughout."),
        (lambda: nonnegative(x), False, "It is negative at the witness."),
        (lambda: nonnegative(1 / x**2), None, "The judge could not decide it: "),
        (lambda: at_most(x, x + 1), True, "The bound holds throughout."),
        (lambda: at_most(x + 1, x), False, "The left side is the greater at the witness."),
        (lambda: at_most(0, 1 / x**2), None, "The judge could not decide it: "),
    ],
)
def test_the_summary_of_a_statement_says_what_was_found(check, holds, summary):
    found = check()
    assert (found.holds, found.exact, bool(found.witness)) == (holds, True, holds is False)
    assert found.summary.startswith(summary)


def step(holds, premise=False, **fields):
    usual = {
        "latex": "",
        "why": "",
        "check": "",
        "reason": "",
        "witness": {},
        "provisos": (),
        "certificate": None,
    }
    return SimpleNamespace(holds=holds, premise=premise, **usual | fields)


def derived(holds, *steps):
    return derivation(SimpleNamespace(steps=steps, holds=holds, scope="any x"))


def test_a_derivation_names_the_step_that_decides_it():
    given, right, wrong = step(True, premise=True), step(True), step(False, witness={"x": "1"})
    found = [
        derived(None, given),
        derived(True, given, right),
        derived(True, right, given, right),
        derived(None, right, step(None, reason="it is hard")),
        derived(None, step(None)),
        derived(False, given, step(None), wrong, wrong),
    ]
    assert [each.summary for each in found] == [
        "No step asserts anything.",
        "Its one step is checked exactly.",
        "Both steps are checked exactly.",
        "The judge could not decide step 2: it is hard.",
        "The judge could not decide step 1.",
        "Step 3 is wrong.",
    ]
    assert [each.witness for each in found] == [{}] * 5 + [{"step": "3", "x": "1"}]
    assert [line.holds for line in found[-1].steps] == [True, None, False, False] and found[-1].exact


def test_a_derivation_is_certified_by_all_its_steps_or_by_the_first_wrong_one():
    right, wrong = (
        step(holds, certificate=identity(x, x if holds else 1).certificate) for holds in (True, False)
    )
    last = step(False, certificate=identity(y, 2).certificate)
    other = step(True, certificate=identity(y * (y + 1), y**2 + y).certificate)
    found = derived(True, right, other), derived(False, right, wrong, last)
    assert [[proof["name"] for proof in each.certificate["proofs"]] for each in found] == [
        ["step 1", "step 2"],
        ["step 2"],
    ]


@pytest.mark.parametrize(
    ("provisos", "scope"),
    [
        ((), "any x"),
        (("a ≠", "the limit from it", "b ≠", "c ≠"), "any x; the limit from it; where a ≠ and b ≠ and c ≠"),
        (("a ≠", "b ≠", "c ≠", "d ≠", "n is whole"), "any x; where no divisor is 0 and n is whole"),
        (("≠" * 80,), "any x; where " + "≠" * 80),
        (("≠" * 80, "≠"), "any x; where no divisor is 0"),
    ],
)
def test_a_scope_lists_a_few_short_provisos_and_sums_up_more(provisos, scope):
    assert derived(True, step(True, provisos=provisos), step(True, provisos=provisos)).scope == scope


def test_a_scope_is_the_users_or_else_the_set():
    assert [identity(x, x).scope, identity(1, 1).scope, identity(x, x, scope="mine").scope] == [
        "any real x",
        "these numbers",
        "mine",
    ]
    assert differs(x, 1).details.keys() == {"x", "difference"}


def test_a_whole_gathers_what_its_parts_show():
    line, (table, figure) = Line("", "", "", True), exhibits()
    first = finding(True, details={"n": 1}, tables=[table], figures=[figure], steps=[line])
    whole = all_of({"a": first, "b": finding(True, scope="t"), "c": finding(True)})
    assert (whole.scope, whole.summary, whole.details) == ("s; t", "All 3 parts hold.", {"a: n": "1"})
    assert ([each.caption for each in whole.tables], whole.figures, whole.steps) == (
        ["The parts", "a: T"],
        (figure,),
        (line,),
    )
    wrong = all_of({"a": lost("it"), "b": finding(False, witness={"x": 1})}, scope="mine")
    assert (wrong.scope, wrong.summary, wrong.witness) == ("mine", "b: Found.", {"part": "b", "x": "1"})
    assert (
        all_of({"a": first, "b": lost("it")}).summary == "b: The source is lost: it." and not lost("it").exact
    )
    assert all_of({"a": finding(True, certificate=identity(x, 1).certificate)}).certificate is None


def test_a_maximum_in_words():
    third, oo = sp.Rational(1, 3), sp.oo
    assert (
        str(Maximum(third, third, third, {x: third, y: oo}, False, ""))
        == "The supremum is 1/3, towards x = 1/3, y = oo."
    )
    enclosed = Maximum(third, 2 * third, None, {x: third, y: oo}, True, "")
    assert (
        str(enclosed)
        == "The maximum lies from 0.3333333333333333 to 0.6666666666666666, at x = 0.33333333, y = oo."
    )
    assert float(enclosed) == 0.5 and str(maximum(3)) == "The maximum is 3."
    found = maximum(x, {x: [0, 1]})
    assert (found.evidence().scope, found.evidence("mine").scope) == ("x in [0, 1]", "mine")
    assert found.evidence().holds and found.evidence().exact
    root = maximum(x - x**3, {x: [0, 1]})
    assert 0 < root.upper - root.lower <= sp.Rational(1, 10**12)
