"""Whether a term without cases is 0 on a region: by a normal form of its powers, logarithms and waves.

Each rule holds for principal values, wherever the term is defined. A rule that needs a sign asks for it.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq_mat, fmpz

from qi_verify.proof import special
from qi_verify.proof.algebraic import minimal
from qi_verify.proof.balls import precision
from qi_verify.proof.enclosures import ball, estimate
from qi_verify.proof.guards import radical_parts
from qi_verify.proof.reading import variable
from qi_verify.proof.regions import (
    COMPLEX,
    NONNEGATIVE,
    NOUGHT,
    POSITIVE,
    REAL,
    Range,
    Region,
    Split,
    simplest,
)
from qi_verify.proof.rings import Ring, expanded, factorised, lowest, monomials
from qi_verify.proof.roots import fraction
from qi_verify.proof.signs import by_radical, signs
from qi_verify.proof.splitting import points
from qi_verify.proof.terms import (
    BINDERS,
    HALF,
    ONE,
    PI,
    ZERO,
    I,
    Open,
    Term,
    add,
    call,
    factors,
    in_factorials,
    is_smooth_integral,
    mul,
    rebuilt,
    scaled,
    slope,
    substitute,
    summands,
    term,
    walk,
)

_QUARTER_TURN = call("turn", HALF)  # i, as a ring writes it
_SMOOTH = {"number", "symbol", "pi", "root", "add", "mul", "power", "exp", "log", "sin", "cos", "atan", "erf"}


class Normaliser:
    """An `eager` one asks for every sign that lets it split a root or a factorial."""

    def __init__(self, region: Region, eager: bool = False) -> None:
        self.region, self.eager = region, eager
        self._done: dict[Term, Term] = {}
        self._exponents: list[Term] = []  # quotients, independent over the rationals

    def __call__(self, node: Term) -> Term:
        if node not in self._done:
            self._done[node] = self._normal(node) if node.args else node
        return self._done[node]

    def with_exponentials(self, node: Term) -> Term:
        """The normal form, with sines and cosines as powers of exp(iu) but for those inside a function."""
        done: dict[Term, Term] = {}

        def visit(part: Term) -> Term:
            if part not in done:
                done[part] = part
                if part.op in ("sin", "cos"):
                    up, down = self.exp(I * part.args[0]), self.exp(-I * part.args[0])
                    done[part] = (up + down) / 2 if part.op == "cos" else (down - up) * I / 2
                elif part.op in ("add", "mul", "power") and part.ops & {"sin", "cos"}:
                    done[part] = rebuilt(part, map(visit, part.args))
            return done[part]

        return visit(self(node))

    def _normal(self, node: Term) -> Term:
        if is_smooth_integral(node):
            return self._integral(*node.args)
        if node.op in BINDERS or node.op == "cases":
            return node
        args = [self(arg) for arg in node.args]
        if node.op in ("add", "mul") or (node.op == "power" and args[1].whole is not None):
            return rebuilt(node, args)
        u, *others = args = [expanded(arg) for arg in args]
        match node.op:
            case "power":
                return self.power(u, others[0])
            case "turn":
                return self.exp(I * PI * u)
            case "exp" | "log" | "rgamma" | "binomial":
                return getattr(self, node.op)(*args)
            case "psi":
                return special.psi(u, node.head, self.region, self)
            case "bessel":
                return special.bessel(u, others[0], node.head, self.region, self)
            case "sin" | "cos" if (turns := _half_turns(u, self.region)).symbols:
                return self.exp(I * PI * turns) * self(call(node.op, expanded(u - PI * turns)))
            case "sin" | "cos" | "atan" | "erf" if factorised(u)[0] < 0:
                return self(call(node.op, expanded(-u))) * (1 if node.op == "cos" else -1)
            case "atan" if not u.symbols:
                return self._angle(u)
        return rebuilt(node, args)

    def _integral(self, body: Term, x: Term, low: Term, high: Term) -> Term:
        """As multiples of integrals from 0, each of one monomial. Their ends do not start with a minus."""
        t = variable("t", -2)
        inner = Normaliser(self.region.having(t, Range()))
        values = []
        for part in monomials(inner(substitute(body, {x: t}))):
            moving = mul(*(factor for factor in factors(part) if t in factor.symbols))
            for side, end in ((1, expanded(self(high))), (-1, expanded(self(low)))):
                sign = -1 if factorised(end)[0] < 0 else 1
                scale, mirrored = scaled(expanded(inner(substitute(moving, {t: sign * t}))))
                if end is not ZERO:
                    whole = call("integral", mirrored, t, 0, expanded(sign * end))
                    values.append(side * sign * scale * expanded(part / moving) * whole)
        return add(*values)

    def _angle(self, tangent: Term) -> Term:
        """An arc tangent, as a simple multiple of π if it is one."""
        if (ends := estimate(call("atan", tangent) / PI)) and (share := simplest(*ends)).denominator <= 24:
            miss = call("sin", share * PI) - tangent * call("cos", share * PI)
            if abs(share) < HALF.head and residual(miss, self.region) is ZERO:
                return share * PI
        return call("atan", tangent)

    def exp(self, u: Term) -> Term:
        ring = Ring(u)
        ratio = ring.ratio(u)
        whole, rest = divmod(ratio.top, ratio.bottom)
        parts = [(fraction(c), ring.monomial(powers)) for powers, c in whole.terms()]
        if len(ratio.bottom) == 1:
            quotients = [lowest(ring.context.from_dict({p: c}), ratio.bottom) for p, c in rest.terms()]
        else:
            quotients = [lowest(rest, ratio.bottom)] if rest else []
        for quotient in quotients:
            lead = quotient.top.leading_coefficient()
            unit = ring.term(quotient.top / lead) / ring.term(quotient.bottom)
            parts += [(fraction(lead) * c, known) for c, known in self._in_known_exponents(unit)]
        return mul(*(self._exp_of(c, unit) for c, unit in parts))

    def _in_known_exponents(self, unit: Term) -> list[tuple[Fraction, Term]]:
        known = self._exponents
        if known and unit not in known:
            ring = Ring(*known, unit)
            ratios = [ring.ratio(each) for each in (*known, unit)]
            common = math.prod({str(r.bottom): r.bottom for r in ratios}.values())
            columns = [(r.top * (common / r.bottom)).to_dict() for r in ratios]
            rows, rank = fmpq_mat([[c.get(p, 0) for c in columns] for p in set().union(*columns)]).rref()
            if rank == len(known) and all(rows[j, j] == 1 for j in range(rank)):
                return [(fraction(rows[j, rank]), known[j]) for j in range(rank) if rows[j, rank]]
        known += [unit] * (unit not in known)
        return [(Fraction(1), unit)]

    def _exp_of(self, c: Fraction, unit: Term) -> Term:
        if unit.op == "log":
            return self.power(unit.args[0], term(c))
        rest = [part for part in factors(unit) if part is not _QUARTER_TURN]
        if len(rest) < len(factors(unit)):
            if PI in rest and self.region.is_integer(
                count := mul(*(part for part in rest if part is not PI))
            ):
                return call("turn", c * count)
            if len(rest) == 1 and rest[0].op == "atan" and c.denominator == 1:
                v = rest[0].args[0]
                if COMPLEX not in signs(v, self.region):
                    return ((1 + I * v) / self.power(1 + v**2, HALF)) ** c
        return call("exp", c * unit)

    def _parted(self, u: Term, split_all: bool = False) -> tuple[list[tuple[Term, int]], Term]:
        """Factors that are ≥ 0, with their powers, and what is left of u."""
        scale, parts = factorised(u)
        plain = [(term(p), n) for p, n in _primes(abs(scale.numerator))]
        plain += [(term(p), -n) for p, n in _primes(scale.denominator)]
        rest, sign = [], (scale > 0) - (scale < 0)
        for factor, n in parts:
            found = signs(factor, self.region)
            if found <= NONNEGATIVE or (split_all and not found <= REAL - POSITIVE):
                plain.append((factor, n))
            elif found <= REAL - POSITIVE:
                plain.append((expanded(-factor), n))
                sign *= -1 if n % 2 else 1
            elif found <= REAL and (n % 2 == 0 or self.eager) and factor.symbols:
                raise Split(factor)
            else:
                rest.append(factor**n)
        return plain, mul(sign, *rest)

    def log(self, u: Term, any_branch: bool = False) -> Term:
        plain, rest = self._parted(u, any_branch)
        logs = [I * PI if rest is -ONE else call("log", rest)]
        for factor, n in plain:
            inner = signs(factor.args[0], self.region) if factor.args else REAL
            if factor.op == "exp" and (any_branch or COMPLEX not in inner):
                logs.append(n * factor.args[0])
            elif factor.op == "power" and inner <= NONNEGATIVE:
                logs.append(n * factor.args[1] * self.log(factor.args[0]))
            else:
                logs.append(n * call("log", factor))
        return add(*logs)

    def power(self, base: Term, exponent: Term) -> Term:
        if exponent.whole is not None:
            return base**exponent
        if exponent.op != "number":
            if signs(base, self.region) - {COMPLEX} == NOUGHT:
                return self._power_of_zero(exponent)
            if 0 in signs(base, self.region):
                raise Split(base)
            return self.exp(exponent * self.log(base, self.region.is_integer(exponent)))
        plain, rest = self._parted(base)
        powers = [call("turn", exponent) if rest is -ONE else rest**exponent]
        for factor, n in plain:
            inner = signs(factor.args[0], self.region) if factor.args else REAL
            if factor.op == "exp" and COMPLEX not in inner:
                powers.append(self.exp(n * exponent * factor.args[0]))
            elif factor.op == "power" and inner <= NONNEGATIVE:
                powers.append(factor.args[0] ** (n * exponent * factor.args[1]))
            else:
                powers.append(factor ** (n * exponent))
        return mul(*powers)

    def _power_of_zero(self, exponent: Term) -> Term:
        if len(found := signs(exponent, self.region)) > 1:
            raise Split(exponent)
        return ZERO ** min(found, default=0)

    def rgamma(self, u: Term) -> Term:
        if u.op == "number" and u.head.denominator == 2:
            return expanded(call("rgamma", u) / call("rgamma", HALF)) / PI**HALF
        if (self.eager or u.op == "number") and special.is_reflected(u, self.region):  # Euler's formula
            return self(call("sin", u * PI) / (PI * call("rgamma", 1 - u)))
        if self.region.is_integer(u) and u.symbols:
            if 1 not in (found := signs(u, self.region)):
                return ZERO
            if self.eager and found != POSITIVE:
                raise Split(u)
        if (
            self.eager
            and u.symbols
            and all(c % 2 == 0 for c, unit in map(scaled, summands(u)) if unit is not ONE)
        ):
            halves = (self.rgamma(expanded((u + j) / 2)) for j in (0, 1))  # Legendre's duplication formula
            return mul(*halves, self.power(term(2), 1 - u), PI**HALF)
        return call("rgamma", u)

    def binomial(self, n: Term, k: Term) -> Term:
        """In factorials, but for a negative integer n."""
        region, above = self.region, signs(n + 1, self.region)
        if (plain := call("binomial", n, k)).op != "binomial":
            return plain
        if above == POSITIVE or (n.op == "number" and n.whole is None):
            return self(in_factorials(plain))
        if not (region.is_integer(n) and region.is_integer(k)):
            return plain
        if 1 in above or {-1} < signs(k, region):
            raise Split(n + 1 if 1 in above else k)
        return ZERO if -1 in signs(k, region) else self(term(-1) ** k * call("binomial", k - n - 1, k))


def _half_turns(angle: Term, region: Region) -> Term:
    """The part of an angle that is π times an integer, over π."""
    return add(*filter(region.is_integer, (expanded(part / PI) for part in summands(angle))))


def _primes(n: int) -> list[tuple[int, int]]:
    return [(int(p), int(e)) for p, e in fmpz(n).factor()] if n.bit_length() < 100 else [(n, 1)]


def normal_form(node: Term, region: Region) -> Term:
    """One quotient, multiplied out."""
    return expanded(Normaliser(region)(node))


def residual(node: Term, region: Region, eager: bool = False) -> Term:
    """The numerator of the normal form. It is 0 just where `node` is, if that is defined."""
    equations = [fact for fact, allowed in region.facts.items() if allowed == NOUGHT]
    ring = Ring(node, *equations)
    top = ring.ratio(node).top
    if top and any(atom.args for atom in ring.atoms):
        normaliser = Normaliser(region, eager)
        node, *equations = map(normaliser.with_exponentials, (node, *equations))
        ring = Ring(node, *equations)
        top = ring.ratio(node).top
    for equation in filter(None, (ring.ratio(equation).top for equation in equations)):
        top %= equation
    return ring.term(top)


def vanishes(node: Term, region: Region) -> bool:
    """True if it is 0 wherever it is defined, and False if that could not be shown. May raise `Split`."""
    if residual(node, region) is ZERO:
        return True
    if _seen_nonzero(node, region):
        return False
    rest = residual(node, region, eager=True)
    if rest is ZERO:
        return True
    for wave in (part for part in walk(rest) if part.op == "turn" and part.symbols):
        if (period := 2 * scaled(wave.args[0])[0].denominator) <= 24:
            raise Split(min(wave.symbols), period)
    above = [factor for factor, n in factorised(Normaliser(region)(node))[1] if n > 0]
    for factor in dict.fromkeys([*above, mul(*above)]):
        if (parts := radical_parts(factor)) and vanishes(parts[2], region):
            if by_radical(factor, region) == NOUGHT or signs(parts[0] * parts[1], region) <= REAL - POSITIVE:
                return True
            if signs(parts[0] * parts[1], region) == REAL:
                raise Split(parts[0] * parts[1])
    if not node.symbols and minimal(node) is ZERO:
        return True
    if not rest.ops & {"log", "atan", "erf"} or not node.ops <= _SMOOTH:
        return False
    return _is_flat(node, region) if node.symbols else _is_a_period(node, region)


def _seen_nonzero(node: Term, region: Region) -> bool:
    with precision(128):
        values = (ball(substitute(node, point)) for point in points(region, node.symbols, 2))
        return any(value.is_finite() and value != 0 for value in values)


def _is_a_period(constant: Term, region: Region) -> bool:
    """A small number z is 0 if exp(nz) or exp(inz) is 1, as for Machin's formula."""
    row = [scaled(part) for part in summands(normal_form(constant, region))]
    n = Fraction(math.lcm(*(c.denominator for c, _ in row)), math.gcd(*(c.numerator for c, _ in row)) or 1)
    low, high = estimate(n * constant) or (-1, 1)
    powers = (call("exp", unit * n * constant) - 1 for unit in (ONE, I))
    return -1 < low <= high < 1 and any(residual(each, region) is ZERO for each in powers)


def _is_flat(node: Term, region: Region) -> bool:
    """A smooth function whose derivative is 0 along a range keeps the value that it has at one point."""
    x = min(node.symbols, key=lambda x: (region[x].kind != "real", x))
    if region[x].kind != "real" or any(x in fact.symbols for fact in region.facts):
        return False
    if x.head.assumptions0.get("zero") is False and signs(x, region) == REAL - NOUGHT:
        raise Split(x)
    for part in walk(node):
        if x in part.symbols and part.op in ("log", "power") and not part.total:
            found = signs(part.args[0], region)
            if COMPLEX in found or (found == {-1} and (part.op == "log" or part.args[1].whole is None)):
                return False
            if len(found) > 1:
                raise Split(part.args[0])
    if COMPLEX in signs(node, region) or not vanishes(slope(node, x), region):
        return False
    for point in points(replace(region, facts={}, values={}), [x], 4):
        with suppress(Open):
            if vanishes(substitute(node, point), region):
                return True
    return False
