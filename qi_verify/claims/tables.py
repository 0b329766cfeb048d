"""Comparing a paper's printed numbers with computed ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

import mpmath

from qi_verify.claims.evidence import Evidence, Table
from qi_verify.claims.readings import (
    DOUBLE,
    DOUBT,
    Reading,
    as_list,
    digits_of,
    epsilon,
    listed,
    read,
    setting,
)
from qi_verify.errors import InputError

_SPARE_DIGITS = 30  # past the printed ones, in which a cell is compared


@dataclass(frozen=True)
class Cell:
    """A printed number beside the one computed for it.

    Parameters
    ----------
    printed : str
        The number as text, such as ``"4.20e-3"``, so that its digits are known.
    computed : number
        A number of Python, NumPy, mpmath or SymPy. NaN or None stands for a computation that failed.

    Examples
    --------
    >>> import sympy
    >>> from qi_verify.claims import Cell
    >>> Cell("3.1416", sympy.pi).agrees(), Cell("3.1415", sympy.pi).agrees()
    (True, False)
    """

    printed: str
    computed: Any

    def __post_init__(self) -> None:
        try:
            readable = isinstance(self.printed, str) and self._decimal.is_finite()
        except InvalidOperation:
            readable = False
        if not readable:
            raise InputError(f'a printed number must be text such as "4.20e-3", not {self.printed!r}')

    def agrees(self, within: float | None = None) -> bool:
        """Whether `computed` is known to round to `printed`, or else to lie `within` that fraction of it."""
        return self._compare(within)[0] is True

    @property
    def _decimal(self) -> Decimal:
        return Decimal(self.printed.replace("−", "-"))

    @property
    def _digits(self) -> int:
        return len(self._decimal.as_tuple().digits)

    def _compare(self, within: Any) -> tuple[bool | None, str]:
        """Whether the two agree; or None, and why that is not known."""
        with mpmath.workdps(self._digits + _SPARE_DIGITS):
            printed, computed = mpmath.mpf(str(self._decimal)), read(self.computed, "a computed number")
            if within is None:
                slack = mpmath.mpf(10) ** int(self._decimal.as_tuple().exponent) / 2
            else:
                slack = abs(printed) * setting(within, "within")
            if not computed.finite:
                return None, "the computation failed"
            unit = abs(computed.value) * epsilon(min(computed.bits, mpmath.mp.prec - 4))
            excess = abs(computed.value - printed) - slack
            worst = excess + computed.radius
            if worst <= 0 or worst <= unit < slack / DOUBT:  # a tie may be rounded either way
                return True, ""
            if not computed.real:
                return None, "the computed number is not real"
            if excess <= DOUBT * unit:
                return None, f"the computed number carries only {digits_of(computed.bits)} digits"
            tiny = computed.bits <= DOUBLE and (
                not printed or Reading(printed, computed.bits).may_be_rounding()
            )
            if tiny and (not computed.value or computed.may_be_rounding()):
                return None, "both numbers may be no more than rounding"
            return False, ""


def table(
    caption: str,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    *,
    scope: str,
    within: float | None = None,
) -> Evidence:
    """Whether every `Cell` of a printed table agrees with the number computed for it.

    Parameters
    ----------
    caption : str
        The table's name.
    columns : sequence of str
        Its headings. A column of cells is shown as two, printed and computed.
    rows : sequence of sequences
        Each row has its cells in the same columns. Other entries are only shown.
    scope : str
        How the numbers were computed.
    within : float, optional
        The fraction of a printed number by which it may differ. By default it must be rightly rounded.

    Returns
    -------
    Evidence
        It fails if a cell disagrees. Otherwise it is undecided if a computation failed, or if a computed
        number has too few digits to tell.

    Examples
    --------
    >>> from qi_verify.claims import Cell, table
    >>> rows = [[3, Cell("0.33", 1 / 3)], [6, Cell("0.16", 1 / 6)]]
    >>> print(table("Table 1", ["n", "1/n"], rows, scope="floats"))
    Fails (floats). 1 of 2 cells agree to every printed digit.
    Witness: 1/n at n = 6 = printed 0.16, computed 1.667e-1
    """
    columns = as_list(columns, "the columns")
    rows = [as_list(row, f"each row of {caption}") for row in as_list(rows, f"the rows of {caption}")]
    if any(len(row) != len(columns) for row in rows):
        raise InputError(f"each row of {caption} needs {len(columns)} entries, one for each column")
    compared = [k for k in range(len(columns)) if rows and isinstance(rows[0][k], Cell)]
    if not compared or any([k for k, x in enumerate(row) if isinstance(x, Cell)] != compared for row in rows):
        raise InputError(f"{caption} must hold a Cell(printed, computed) in the same columns of every row")
    headings = [
        heading
        for k, name in enumerate(columns)
        for heading in ((f"{name}, printed", f"{name}, computed") if k in compared else (name,))
    ]
    shown, marked, doubts = [], [], []
    witness: dict[str, str] = {}
    for number, row in enumerate(rows):
        texts: list[str] = []
        place = ", ".join(f"{columns[k]} = {row[k]}" for k in range(compared[0])) or f"row {number + 1}"
        for k, (name, entry) in enumerate(zip(columns, row, strict=True)):
            if not isinstance(entry, Cell):
                texts.append(str(entry))
                continue
            texts += [entry.printed, scientific(entry.computed, max(entry._digits + 1, 4))]
            agrees, doubt = entry._compare(within)
            if not agrees:
                marked += [(number, len(texts) - 2), (number, len(texts) - 1)]
            if agrees is None:
                doubts.append(f"{name} at {place} ({doubt})")
            elif not agrees:
                case = f"{name} at {place}"
                case += f", row {number + 1}" if case in witness else ""
                case += f", column {k + 1}" if case in witness else ""
                witness[case] = f"printed {texts[-2]}, computed {texts[-1]}"
        shown.append(texts)
    total = len(rows) * len(compared)
    share = None if within is None else float(setting(within, "within"))
    standard = "to every printed digit" if share is None else f"within {100 * share:.3g}%"
    summary = f"{total - len(marked) // 2} of {total} cells agree {standard}."
    return Evidence(
        holds=False if witness else None if doubts else True,
        exact=False,
        scope=scope,
        summary=f"{summary} No verdict on {listed(doubts)}." if doubts else summary,
        witness=witness,
        tables=[Table(caption, headings, shown, marked)],
    )


def scientific(value: Any, digits: int) -> str:
    with mpmath.workdps(digits + _SPARE_DIGITS):
        reading = read(value, "a computed number")
        if not reading.real or not reading.value:
            return reading.text(digits)
        return f"{Decimal(mpmath.nstr(reading.value, mpmath.mp.dps)):.{digits - 1}e}"
