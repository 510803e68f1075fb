"""The elements of an Open-PSA model, and how a name finds its definition."""

import math
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from .._errors import InputError
from .._text import quoted


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    scope: tuple[str, ...] = ()
    """The names of the fault tree and the components that it is in."""
    is_private: bool = False
    children: list["Element"] = field(default_factory=list)

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")

    def get(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.fault(f'<{self.tag}> has no {name}. Add {name}="...".')
        return value

    def content(self, wanted: str) -> "Element":
        """The one child of a definition."""
        if len(self.children) != 1:
            subject = quoted(self.get("name")) if "name" in self.attributes else f"<{self.tag}>"
            raise self.fault(f"{subject} must have one {wanted}, and has {len(self.children)}.")
        return self.children[0]

    def number(self, attribute: str, low: float, high: float, description: str) -> float:
        try:
            value = float(text := self.get(attribute))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            value = math.nan
        if not low <= value <= high:
            raise self.fault(f"<{self.tag}> has the {attribute} {quoted(text)}. It must be {description}.")
        return value

    def truth(self) -> bool:
        if (value := self.get("value").lower()) not in ("true", "false", "1", "0"):
            raise self.fault(f"<{self.tag}> has the value {quoted(value)}. It must be true or false.")
        return value in ("true", "1")

    def descendants(self) -> list["Element"]:
        """The element and all below it, each before its children."""
        found = [self]
        for one in found:
            found.extend(one.children)
        return found

    @property
    def key(self) -> str:
        """What a definition is called throughout the model: its name, or if it is private its whole path."""
        return ".".join([*self.scope, self.get("name")]) if self.is_private else self.get("name")


class Names:
    """The definitions of one kind: events, or parameters."""

    def __init__(self) -> None:
        self.defined: dict[str, Element] = {}
        self._paths: dict[tuple[str, ...], Element] = {}

    def add(self, element: Element) -> None:
        path = (*element.scope, element.get("name"))
        for first in (self.defined.setdefault(element.key, element), self._paths.setdefault(path, element)):
            if first is not element:
                where = "" if first.file == element.file else f" of {first.file}"
                raise element.fault(f"{quoted(element.key)} is defined on line {first.line}{where} too. Rename one.")

    def find(self, reference: Element, kind: str) -> Element:
        """By a path from the innermost container that has it, or else by a public name."""
        name, scope = reference.get("name"), reference.scope
        for depth in range(len(scope), -1, -1):
            if found := self._paths.get((*scope[:depth], *name.split("."))):
                return found
        if found := self.defined.get(name):
            return found
        hidden = next((key for key in self.defined if key.endswith(f".{name}")), None)
        remedy = (
            f"It is private: call it {quoted(hidden)}"
            if hidden
            else "Define it, give the file that does, or correct its name"
        )
        raise reference.fault(f"the {kind} {quoted(name)} is not defined{' here' * bool(hidden)}. {remedy}.")

    def in_order(self, needs: dict[str, list[str]], what: str) -> list[str]:
        """The keys, each after those that it needs."""
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            path = " > ".join([*map(quoted, cycle[:-1][:8]), *["..."] * (len(cycle) > 9), quoted(cycle[-1])])
            raise self.defined[cycle[0]].fault(f"the {what} form a cycle, {path}. Remove one of its links.") from None
