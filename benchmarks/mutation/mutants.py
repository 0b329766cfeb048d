"""Small faults in a Python file: another operator, comparison or constant, or a lost sign."""

import ast
from collections.abc import Iterator
from copy import copy
from pathlib import Path
from typing import NamedTuple

SWAPS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.BitAnd: ast.BitOr,
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
# Types and the text of messages compute no result, and a pattern can hold no probe.
SKIPPED_FIELDS = {"annotation", "returns", "exc", "pattern"}
PROBES = "from benchmarks.mutation.probe import SEEN as _SEEN, reached as _reached"

Span = tuple[int, int]  # in bytes


class Mutant(NamedTuple):
    path: Path
    line: int
    span: Span
    before: str
    after: str
    probed: Span  # an expression that is evaluated whenever `span` is

    def applied(self, source: bytes) -> bytes:
        return source[: self.span[0]] + self.after.encode() + source[self.span[1] :]

    @property
    def change(self) -> str:
        return f"{' '.join(self.before.split())}  →  {self.after}"

    def __str__(self) -> str:
        return f"{self.path.as_posix()}:{self.line}: {self.change}"


def mutants(path: Path, source: bytes) -> Iterator[Mutant]:
    starts = [0]
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))

    def span(node: ast.AST) -> Span:
        return starts[node.lineno - 1] + node.col_offset, starts[node.end_lineno - 1] + node.end_col_offset

    for node in _computing_nodes(ast.parse(source)):
        for fault in _faults(node):
            statement = isinstance(node, ast.AugAssign)
            after = ast.unparse(fault) if statement else f"({ast.unparse(fault)})"
            before = source[slice(*span(node))].decode()
            yield Mutant(
                path, node.lineno, span(node), before, after, span(node.value if statement else node)
            )


def with_probes(source: bytes, numbered: dict[int, Mutant]) -> bytes:
    """The same program, which also records each test that reaches the place of a mutant."""
    first = ast.parse(source).body[0]
    docstring = isinstance(first, ast.Expr) and isinstance(first.value, ast.Constant)
    top = len(b"".join(source.splitlines(keepends=True)[: first.end_lineno])) if docstring else 0
    insertions = [(top, -len(source) - 1, f"{PROBES}\n")]
    for number, mutant in numbered.items():
        start, stop = mutant.probed
        # Of two expressions that start together, the longer opens first.
        insertions += [(start, -stop, f"({number} in _SEEN or _reached({number}), ("), (stop, 0, "))[1]")]
    for place, _, text in sorted(insertions, reverse=True):
        source = source[:place] + text.encode() + source[place:]
    return source


def _computing_nodes(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if (
                isinstance(child, ast.AST)
                and not isinstance(child, ast.JoinedStr)
                and field not in SKIPPED_FIELDS
            ):
                yield from _computing_nodes(child)


def _faults(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in SWAPS:
            fault = copy(node)
            fault.op = SWAPS[type(op)]()
            yield fault
        case ast.Compare(left, ops, comparators):
            for k, op in enumerate(ops):
                yield ast.Compare(left, [*ops[:k], SWAPS[type(op)](), *ops[k + 1 :]], comparators)
        case ast.UnaryOp(ast.USub() | ast.Not() | ast.Invert(), operand):
            yield operand
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(float(value)):
            yield ast.Constant(2 * value or 1.0)
