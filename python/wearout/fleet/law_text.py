"""A series or a mixture in one cell of a table, as it is typed in Python: `Series([Weibull(4, 900), ...])`."""

import ast
from typing import Any

from .. import laws, systems
from .._errors import InputError
from .._text import quoted
from ..laws import Law

_BUILDERS = {name: getattr(laws, name) for name in laws.__all__ if name not in ("Law", "Discrete")}
_BUILDERS |= {name: getattr(systems, name) for name in ("KOutOfN", "Parallel", "Series", "Standby")}
_LONGEST = 10_000


def is_written(cell: object) -> bool:
    """Whether a cell is a whole law, and not the name of a kind."""
    return isinstance(cell, str) and "(" in cell


def written(value: Any) -> str:
    """With every digit."""
    if isinstance(value, Law):
        return f"{type(value).__name__}({', '.join(map(written, value.parameters.values()))})"
    return repr(float(value)) if isinstance(value, float) else f"[{', '.join(map(written, value))}]"


def _built(node: ast.expr) -> Any:
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        named = {str(keyword.arg): _built(keyword.value) for keyword in node.keywords}
        return _BUILDERS[node.func.id](*map(_built, node.args), **named)
    return [*map(_built, node.elts)] if isinstance(node, ast.List) else float(ast.literal_eval(node))


def parsed(text: str) -> Law:
    """Nothing is run but the laws' own constructors."""
    try:
        law = _built(ast.parse(text.strip()[:_LONGEST], mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, KeyError, OverflowError, RecursionError, MemoryError):
        law = None
    if not isinstance(law, Law) or law._shape:
        raise InputError(
            f"The law {quoted(text)} cannot be read. Write it as Series(Weibull(3, 900), Exponential(0.001))."
        )
    return law
