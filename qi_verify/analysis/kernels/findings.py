"""The questions, in the order in which they are asked, and how the answers combine into orders."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy as sp

from qi_verify._geometry.monomials import MultiIndex, of_degree, up_to_degree
from qi_verify.analysis.kernels import correction
from qi_verify.analysis.kernels.aliases import nearest_aliases
from qi_verify.analysis.kernels.closed_forms import tidy
from qi_verify.analysis.kernels.result import KernelAnalysis, Method
from qi_verify.analysis.kernels.saturation import alias_saturation, lattice_saturation, series_saturation
from qi_verify.analysis.kernels.spatial import Gaussians
from qi_verify.analysis.kernels.structure import radial_profile, recognise
from qi_verify.analysis.kernels.values import MAX_DEGREE, RADIUS, Answer, Kernel, Value, all_hold
from qi_verify.engines.sampling import has_fine_detail
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget


@dataclass(frozen=True)
class Order:
    """Every degree below `least` passes a test. If `sharp`, degree `least` fails it."""

    least: int
    sharp: bool
    exact: bool


def first_failure(test: Callable[[int], Answer], start: int) -> Order:
    exact = True
    for degree in range(start, MAX_DEGREE + 1):
        answer = test(degree)
        exact &= answer.exact or answer.holds is None
        if not answer.holds:
            return Order(degree, answer.holds is False, exact)
    return Order(MAX_DEGREE + 1, False, exact)


def lowest(*orders: Order) -> Order:
    least = min(order.least for order in orders)
    binding = [order for order in orders if order.sharp and order.least == least]
    exact = any(order.exact for order in binding) and (least == 0 or all(order.exact for order in orders))
    return Order(least, bool(binding), exact)


class Inquiry:
    """The analysis of one kernel. `stages` gives ever fuller results, so a time limit loses only the rest."""

    def __init__(self, start: KernelAnalysis, variables: Sequence[sp.Symbol], budget: Budget) -> None:
        self.found, self.variables, self.budget = start, variables, budget
        radius = sp.sqrt(sum(v**2 for v in variables))
        self.expr = start.kernel.xreplace({RADIUS: radius})
        self.parameters = sorted(map(str, self.expr.free_symbols - set(variables)))
        self.origin = (0,) * start.dim
        self._start, self._stages, self._done = start, self.stages(), 0

    def of(self, kernel: sp.Expr) -> "Inquiry":
        """The same questions about a related kernel, to be answered only as far as `settle_…` asks."""
        return Inquiry(replace(self._start, kernel=kernel, requested_order=None), self.variables, self.budget)

    def settle_integral(self) -> Value:
        return self.integral if self._advance(1) else Value()

    def settle_orders(self) -> bool:
        return self._advance(3)

    def settle_saturation(self) -> bool:
        return self._advance(4)

    def _advance(self, stage: int) -> bool:
        """False if the formula is no kernel."""
        try:
            self._done += len(list(islice(self._stages, stage - self._done)))
        except InputError:
            return False
        return self._done == stage and not self.expr.has(sp.zoo, sp.nan)

    def stages(self) -> Iterator[KernelAnalysis]:
        self.kernel: Kernel = recognise(self.expr, self.variables, self.budget, fourier=self.found.fourier)
        self.integral = self.kernel.moment(self.origin)
        # Symmetry gives an odd formula the integral 0, whether or not it has one.
        self.certain = self.integral.form is not None and (
            self.found.fourier or self.kernel.has_moments(0).exact
        )
        tests = (self.integral.equals(n) for n in (0, 1))
        self.massless, self.unit = (self._resolved(replace(test, exact=self.certain)) for test in tests)
        self._record_integral()
        yield self.found
        moment_order = self._moment_order()
        yield self.found
        strang_fix = self._strang_fix_order()
        self._record_degrees(moment_order, strang_fix)
        yield self.found
        self._saturation(strang_fix)
        yield self.found
        if self.found.requested_order is not None:
            self._correct(self.found.requested_order, moment_order)
            yield self.found

    def _record(self, name: str, value: Any, exact: bool) -> None:
        method: Method = "undecided" if value is None else "exact" if exact else "numerical"
        self.found = replace(self.found, **{name: value}, methods={**self.found.methods, name: method})

    def _record_order(self, name: str, order: Order, shift: int = 0) -> None:
        self._record(name, order.least + shift if order.sharp else None, order.exact)
        if not order.sharp and order.least > 0:
            self.found = replace(self.found, at_least={**self.found.at_least, name: order.least + shift})

    def _note(self, note: str) -> None:
        self.found = replace(self.found, notes=tuple(dict.fromkeys((*self.found.notes, note))))

    def _resolved(self, answer: Answer) -> Answer:
        """Numbers that cancel to rounding show nothing if the formula itself has finer detail."""
        if answer.holds and not answer.exact and has_fine_detail(self.expr):
            self._note("The formula holds a number too fine for numerical tests to tell its effect from 0.")
            return Answer(None)
        return answer

    def _shown(self, value: Value) -> sp.Expr | None:
        """A number at the parameters' sample values is not the value; but 0 or 1 there is no accident."""
        if value.form is None and value.equals(0).holds and has_fine_detail(self.expr):
            return None
        if value.form is not None or not self.parameters:
            return value.shown()
        self._note(
            f"Numerical findings hold at a sample value of {', '.join(self.parameters)} between 0.5 and 1. "
            "Give values to get the numbers that have no closed form."
        )
        return next((sp.Float(n) for n in (0, 1) if value.equals(n).holds), None)

    def _record_integral(self) -> None:
        self._record("integral", self._shown(self.integral), self.certain)
        converges = self.kernel.has_moments(0).holds
        if converges is False:
            self._note("The kernel is not absolutely integrable, so its lattice sums depend on their order.")
        elif converges is None:
            self._note("How fast the kernel decays was not settled.")
        if self.integral.shown() is None and not self.found.fourier:
            self._note("No integral was found. If there is one, try giving the kernel by its transform.")
        if self.massless.holds:
            self._note("The integral is 0, so no multiple of the kernel reproduces constants.")
        elif self.unit.holds is False:
            self._note("The integral is not 1. The orders and the saturation error are those of φ/∫φ.")

    def _moment_order(self) -> Order:
        moments: dict[MultiIndex, sp.Expr | None] = {self.origin: self.found.integral}

        def vanish(degree: int) -> Answer:
            exist = self.kernel.has_moments(degree)
            if exist.holds is False:
                self._note(f"The kernel decays too slowly to have moments of degree {degree}.")
            if not exist.holds:
                return exist
            values = {alpha: self.kernel.moment(alpha) for alpha in of_degree(degree, self.kernel.dim)}
            moments.update({alpha: self._shown(value) for alpha, value in values.items()})
            return all_hold([exist, *(self._resolved(value.equals(0)) for value in values.values())])

        order = first_failure(vanish, 1)
        if self.massless.holds is not False:
            order = Order(0, bool(self.massless.holds), self.massless.exact)
        self.found = replace(self.found, moments=moments)
        if len(moments) > 1:
            closed = not any(m is None or m.is_Float for m in moments.values())
            self._record("moments", moments, closed and self.kernel.has_moments(max(map(sum, moments))).exact)
        self._record_order("moment_order", replace(order, exact=order.exact and self.massless.exact))
        return order

    def _strang_fix_order(self) -> Order:
        def vanish(degree: int) -> Answer:
            if self.kernel.aliases_need_moments and not self.kernel.has_moments(degree).holds:
                return Answer(None)
            indices = of_degree(degree, self.kernel.dim)
            answer = all_hold(self._resolved(self.kernel.aliases_vanish(alpha)) for alpha in indices)
            if answer.holds is None:
                self._note(f"Whether the lattice sums of degree {degree} are constant was not settled.")
            return answer

        order = first_failure(vanish, 0)
        self._record_order("strang_fix_order", order)
        if order.least > MAX_DEGREE:
            self._note(f"The zeros at 2πk were examined up to degree {MAX_DEGREE}; they may be of any order.")
        if order.least and not order.exact:
            self._note("Numerical findings take what cancels to 12 digits or more for 0.")
        return order

    def _record_degrees(self, moment_order: Order, strang_fix: Order) -> None:
        """By Poisson's formula, degree n is reproduced if ∫φ = 1 and both orders exceed n."""
        if not self.kernel.has_moments(0).holds:
            moment_order = moment_order if self.massless.holds else Order(0, False, False)
        normalized = lowest(moment_order, strang_fix)
        self._record_order("normalized_degree", normalized, -1)
        unit = Order(MAX_DEGREE + 1 if self.unit.holds else 0, self.unit.holds is False, self.unit.exact)
        self._record_order("degree", lowest(normalized, unit), -1)

    def _saturation(self, strang_fix: Order) -> None:
        if self.massless.holds is not False or not self.kernel.has_moments(0).holds:
            self._record("saturation_error", None, False)
        elif strang_fix.least > 0:
            exact = self.kernel.aliases_vanish(self.origin).exact
            self._record("saturation_error", sp.S.Zero if exact else sp.Float(0), exact)
        elif not self.kernel.bounded:
            self._record("saturation_error", sp.oo, False)
        else:
            self._record(
                "saturation_error", self._estimated_saturation() if strang_fix.sharp else None, False
            )

    def _estimated_saturation(self) -> sp.Expr | None:
        if self.parameters:
            return self._leading_saturation()
        mass, size = self.integral.approximate(), None
        if 1e-300 < abs(mass.number) < 1e300:
            estimate = series_saturation if self.found.fourier else lattice_saturation
            size = estimate(self.expr, self.variables, mass)
        return size or alias_saturation(self.kernel, mass)

    def _leading_saturation(self) -> sp.Expr | None:
        dim = self.kernel.dim
        forms = [self.kernel.transform(k).form for k in nearest_aliases(dim)[:dim]]
        if self.integral.form is None or None in forms or not any(forms):
            return None
        self._note("The saturation error is given by its leading term, from the nearest points 2πk.")
        total = 2 * sum(map(sp.Abs, forms)) / abs(self.integral.form)
        return tidy(total, self.budget)

    def _correct(self, order: int, moment_order: Order) -> None:
        if self.massless.holds:
            raise InputError("a kernel whose integral is 0 cannot be corrected; leave out the order")
        if self.kernel.has_moments(order - 1).holds is False:
            raise InputError(
                f"moment order {order} needs moments of degree {order - 1}, and the kernel decays too slowly "
                "to have them; ask for a lower order"
            )
        needed = [self.kernel.moment(alpha) for alpha in up_to_degree(order - 1, self.kernel.dim)]
        if not self.kernel.has_moments(order - 1).holds or any(self._shown(m) is None for m in needed):
            self._record("corrected", None, False)
            return

        def moment(alpha: MultiIndex) -> sp.Expr:
            value = self._shown(self.kernel.moment(alpha))
            return sp.Rational(str(value)) if isinstance(value, sp.Float) else value

        exact = all(value.form is not None for value in needed)
        if moment_order.least >= order:
            factor = 1 / moment(self.origin)
            self._record("corrected", (factor if exact else factor.evalf(15)) * self.found.kernel, exact)
            return
        if isinstance(self.kernel, Gaussians) and (formula := self.kernel.corrected(order)) is not None:
            radial = radial_profile(formula, self.variables) if self.found.kernel.has(RADIUS) else None
            self._record(
                "corrected", formula if radial is None else radial.subs(self.variables[0], RADIUS), True
            )
            return
        weights = correction.shift_weights(correction.inverse_moments(moment, self.kernel.dim, order))
        if not exact:
            weights = {j: c.evalf(15) for j, c in weights.items()}
        self.found = replace(self.found, shifts=weights)
        formula = correction.shifted_sum(self.expr, self.variables, weights, fourier=self.found.fourier)
        self._record("corrected", formula, exact)
        if self.found.strang_fix_order is not None and self.found.strang_fix_order < order:
            self._note(
                f"The corrected kernel has moment order {order}, but its Strang–Fix order is still "
                f"{self.found.strang_fix_order}, and that bounds its order of convergence."
            )
