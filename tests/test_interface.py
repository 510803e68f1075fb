"""The public names, signatures and flags are a promise. Run this module to record new ones."""

import ast
import doctest
import enum
import functools
import inspect
import re

import pytest
import typer
import wearout as wo

from tests.support import ROOT

RECORD = ROOT / "tests" / "interface.txt"
PUBLIC = sorted(name for name in wo.__all__ if not name.startswith("_"))
# Other classes are results, whose constructors are private.
BUILT_BY_USERS = [
    "And",
    "AtLeast",
    "ByAge",
    "Event",
    "FaultTree",
    "MarkovChain",
    "MarkovDecision",
    "Or",
    "PerStage",
    "RenewalProcess",
]


def is_built_by_users(name):
    value = getattr(wo, name)
    is_model = isinstance(value, type) and issubclass(value, wo.Law | wo.Policy) and name not in ("Law", "Policy")
    return is_model or name in BUILT_BY_USERS


def assigned(owner):
    """The attributes that a class's methods set."""
    methods = [
        value
        for value in vars(owner).values()
        if inspect.isfunction(value) and value.__code__.co_filename.endswith(".py")
    ]
    for method in methods:
        for node in ast.walk(ast.parse(f"if True:\n{inspect.getsource(method)}")):
            if (
                isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            ):
                yield node.attr


def parameters(name, function):
    """One line for each parameter, so that a new one adds a line and changes none."""
    yield f"{name}()"
    listed = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    for position, parameter in enumerate(listed):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position}"
        yield f"{name}({parameter.replace(annotation=parameter.empty)}) {place}"


def members(name, owner):
    if issubclass(owner, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in owner)
        return
    ours = [base for base in owner.__mro__ if base.__module__.startswith("wearout")]
    yield from (
        f"{name} is a {base.__name__}"
        for base in owner.__mro__[1:]
        if base.__name__ in (*PUBLIC, "ValueError", "UserWarning")
    )
    if is_built_by_users(name):
        yield from parameters(name, owner.__init__)
    names = {
        member for base in ours for member in [*vars(base), *vars(base).get("__annotations__", ()), *assigned(base)]
    }
    for member in sorted(member for member in names if not member.startswith("_")):
        value = getattr(owner, member, None)
        if inspect.isroutine(value) and not isinstance(value, functools.cached_property):
            yield from parameters(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}" + (f" = {value!r}" if member == "name" and isinstance(value, str) else "")


def flags():
    from wearout.cli.app import _application

    for name, command in typer.main.get_command(_application()).commands.items():
        for parameter in command.params:
            yield f"wearout {name} {'/'.join([*parameter.opts, *parameter.secondary_opts])} = {parameter.default!r}"


def interface():
    for name in PUBLIC:
        value = getattr(wo, name)
        yield from [name, *members(name, value)] if isinstance(value, type) else parameters(name, value)
    yield from flags()


def by_meaning(lines):
    """`**values` has no position that a caller could rely on, so keywords may be added before it."""
    return {re.sub(r"(\(\*\*\w+\)) position \d+", r"\1", line): line for line in lines}


def test_nothing_recorded_has_changed_and_nothing_new_is_unrecorded():
    recorded, present = by_meaning(RECORD.read_text("utf-8").splitlines()), by_meaning(interface())
    assert sorted(recorded.keys() - present.keys()) == [], "these were promised"
    assert sorted(present.keys() - recorded.keys()) == [], "record these with: python -m tests.test_interface"


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example(name):
    text = getattr(wo, name).__doc__ or ""
    assert doctest.DocTestParser().get_examples(text)
    # pytest collects the examples of all other names from their modules.
    if getattr(wo, name).__module__ == "wearout":
        examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
        assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


if __name__ == "__main__":
    lines = by_meaning(interface()) | by_meaning(RECORD.read_text("utf-8").splitlines())
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines.values())), "utf-8")
