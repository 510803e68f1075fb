"""The pieces that messages and reports are made of."""

import math
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_AS_FLAGS = ContextVar("options are spelled as flags", default=False)
_TYPED: ContextVar[Sequence[str]] = ContextVar("the arguments of the command", default=())
# Control and direction-changing characters, which could rewrite a terminal's screen.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# A repeatable flag gives one of an argument's values each time.
_FLAGS = {"ages": "age", "covariates": "covariate", "mode_costs": "mode-cost", "parameters": "set", "signals": "signal"}


def flag_of(argument: str) -> str:
    """The flag of an argument, without its dashes."""
    return _FLAGS.get(argument) or argument.replace("_", "-")


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Within this block, `option` spells remedies for the command line."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def is_command() -> bool:
    return _AS_FLAGS.get()


def option(name: str, value: str | float | bool | None = None) -> str:
    """An option as its user types it: `--date-order dmy` to the command, `date_order="dmy"` in Python."""
    if not _AS_FLAGS.get():
        return f'{name}="{value}"' if isinstance(value, str) else f"{name}={'' if value is None else value}"
    flag = flag_of(name)
    if isinstance(value, str):
        return f'--{flag} "{value}"' if " " in value else f"--{flag} {value}"
    if value is None or value is True:
        return f"--{flag}"
    return f"--no-{flag}" if value is False else f"--{flag} {value:g}"


@contextmanager
def command_line(arguments: Sequence[str]) -> Iterator[None]:
    """Within this block, `remedies` spells out the whole command."""
    token = _TYPED.set(arguments)
    try:
        yield
    finally:
        _TYPED.reset(token)


class Placeholder(str):
    """In a remedy, a value that the user must fill in."""


def remedies(answers: Iterable[tuple[str, Mapping[str, object]]]) -> str:
    """The end of a refusal: for each condition, a whole command to copy, or in Python the arguments to add."""
    if not (typed := _TYPED.get()):
        spelled = (
            ", ".join(f"{name}={_literal(value)}" for name, value in options.items()) + f" if {when}" * bool(when)
            for when, options in answers
        )
        return f" Use {' or '.join(spelled)}."
    lines: list[str] = []
    for when, options in answers:
        lines += [f"If {when}:"] if when else [] if lines else ["Choose one:"]
        flags = (word for name, value in options.items() for word in _flag_words(name, value))
        lines.append("  " + " ".join(map(_for_shell, ["wearout", *map(without_secrets, typed), *flags])))
    return "".join(f"\n{line}" for line in lines)


def _literal(value: object) -> str:
    if isinstance(value, Placeholder):
        return value
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f'"{value}"' if isinstance(value, str) and not set(value) & set('"\\') else repr(value)


def _flag_words(name: str, value: object) -> list[str]:
    flag = flag_of(name)
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    return [word for item in (value if isinstance(value, list) else [value]) for word in (f"--{flag}", str(item))]


def _for_shell(word: str) -> str:
    """Double quotes serve in every shell, where nothing inside them is special."""
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    return shlex.quote(word) if set(word) & set('"$`!\\') else f'"{word}"'


def printable(text: str) -> str:
    """The text with its control characters written out as escapes."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def without_secrets(text: str) -> str:
    """The text with the user, the password and the query cut from any URL in it."""
    return re.sub(r"\b([a-z][a-z0-9+]+:/{1,2})(?:[^/\s]*@)?([^?#\s]*)\S*", r"\1\2", text)


def quoted(value: object) -> str:
    """A user's value in quotes, cut to a length that fits a message."""
    text = str(value)
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: "1 row", "1,250 rows"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], limit: int = 8, total: int | None = None) -> str:
    """The items as "a, b and c", or the first `limit` of them and the number of the others."""
    words = [str(item) for item in items]
    total = len(words) if total is None else total
    if total > limit:
        return f"{', '.join(words[:limit])} and {total - limit:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def figure(value: float, digits: int = 4) -> str:
    """A number for reading, with at least `digits` significant digits and all of its whole ones: 14,396 or 2.137."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def measure(value: float, unit: str | None, digits: int = 4) -> str:
    """A number with its unit, if that is known."""
    return f"{figure(value, digits)} {unit or ''}".rstrip()


def percent(share: float) -> str:
    """A share in whole percent, with a decimal only where it is small."""
    return f"{share:.1%}" if 0.0005 <= abs(share) < 0.0995 else f"{round(share * 100):d}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
