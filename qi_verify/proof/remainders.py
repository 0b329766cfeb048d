"""Series and integrals to infinity that have no closed form, as a finite part and a bounded remainder."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from qi_verify.proof.integrals import between
from qi_verify.proof.pieces import is_defined, settled
from qi_verify.proof.regions import COMPLEX, Region, Split
from qi_verify.proof.roots import fraction
from qi_verify.proof.signs import signs
from qi_verify.proof.tails import R, integral_tail, sum_tail
from qi_verify.proof.terms import BINDERS, INFINITY, Open, Term, call, rebuilt, substitute, term
from qi_verify.proof.writing import written

_NEGLIGIBLE = Fraction(1, 10**40)
_STARTS = (4, 12, 32, 100, 1000)  # of a remainder; the last is for constants alone


def truncated(node: Term, region: Region) -> Term:
    """The same value, in which a "rest" is some real number of at most the size in its head.

    A rest changes with the symbols, which it does not show. So none is put inside a limit or a derivative.
    """
    if "infinity" not in node.ops or node.op in BINDERS - {"sum", "integral"}:
        return node
    if node.op not in BINDERS:
        return rebuilt(node, (truncated(arg, region) for arg in node.args))
    body, x, *ends = node.args
    rests = []
    for j, side in enumerate((-1, 1)):
        if ends[j] is INFINITY[side] and body.ops.isdisjoint(BINDERS):
            start, size = _remainder(node.op, substitute(body, {x: side * x}), x, region)
            ends[j] = term(side * (start - (node.op == "sum")))
            rests.append(call("rest", head=(size, node, side)))
    if (
        node.op == "integral" and rests and all(end.op == "number" for end in ends)
    ):  # Arb's budget is per part
        cuts = sorted(side * start for start in _STARTS for side in (-1, 1))
        ends[1:1] = [term(cut) for cut in cuts if ends[0].head < cut < ends[1].head]
    return call("add", *(rebuilt(node, (body, x, *part)) for part in pairwise(ends)), *rests)


def _remainder(op: str, body: Term, x: Term, region: Region) -> tuple[int, Fraction]:
    """Where it starts, and a bound on it for all values of the other symbols."""
    values = {x.head: R}
    for name in body.symbols - {x}:
        low, high = region[name].rational_ends(outer=True)
        if low is None or high is None:
            raise Open("a remainder has a bound only on a bounded set")
        values[name.head] = sp.Rational(low) + sp.Rational(high - low) * sp.Dummy()
    found = []
    for start in _STARTS[: -1 if len(values) > 1 else None]:
        far = between(region, x, term(start), INFINITY[1], integer=op == "sum")
        with suppress(Open, Split):
            form = settled(body, far)
            if is_defined(form, far) and COMPLEX not in signs(form, far):
                tail = sum_tail if op == "sum" else integral_tail
                if (size := tail(written(form).xreplace(values), sp.Integer(start)).abs_upper()) < 1e40:
                    found.append((_NEGLIGIBLE if size < 1e-41 else fraction(size), start))
        if found and min(found)[0] == _NEGLIGIBLE:
            break
    if not found:
        raise Open("it finds no bound on a remainder")
    return min(found)[::-1]
