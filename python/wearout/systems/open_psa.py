"""Reads a fault tree in the Open-PSA Model Exchange Format. What it does not understand, it refuses by name."""

import math
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from xml.parsers import expat

from .._errors import InputError
from .._text import listed, option, printable, quoted
from ..laws import Exponential
from .gates import And, AtLeast, Event, Node, Or

MOST_BYTES = 2**25
MOST_ELEMENTS = 500_000

_DEFINITIONS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_FORMULAS = ("and", "or", "atleast", "constant", *_REFERENCES)
_NUMBERS = ("float", "int")
_REMARKS = ("label", "attributes")
_CHILDREN = {
    "": ("opsa-mef",),
    "opsa-mef": ("define-fault-tree", "model-data", *_REMARKS),
    "define-fault-tree": (*_DEFINITIONS, *_REMARKS),
    "model-data": ("define-basic-event", "define-house-event", *_REMARKS),
    "define-gate": (*_FORMULAS, *_REMARKS),
    "define-basic-event": (*_NUMBERS, "exponential", *_REMARKS),
    "define-house-event": ("constant", *_REMARKS),
    "exponential": (*_NUMBERS, "system-mission-time"),
    "attributes": ("attribute",),
    **dict.fromkeys(("and", "or", "atleast"), _FORMULAS),
}


@dataclass(eq=False, slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["_Element"] = field(default_factory=list)

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")

    def get(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.fault(f'<{self.tag}> has no {name}. Add {name}="...".')
        return value

    def content(self, wanted: str) -> "_Element":
        """The one child of a definition."""
        if len(self.children) != 1:
            raise self.fault(f"{quoted(self.get('name'))} must have one {wanted}, and has {len(self.children)}.")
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
            raise self.fault(f"<constant> has the value {quoted(value)}. It must be true or false.")
        return value in ("true", "1")


def read_open_psa(source: Any, top: str | None) -> tuple[str, Node]:
    """The name of the top gate, and the gate."""
    name, data = _load(source)
    defined: dict[str, _Element] = {}
    for element in _definitions(name, data):
        if (first := defined.setdefault(element.get("name"), element)) is not element:
            raise element.fault(f"{quoted(element.get('name'))} is defined on line {first.line} too. Rename one.")

    inputs = {key: list(_references(value, defined)) for key, value in defined.items() if value.tag == "define-gate"}
    try:
        order = list(TopologicalSorter(inputs).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " > ".join([*map(quoted, cycle[:-1][:8]), *["..."] * (len(cycle) > 9), quoted(cycle[-1])])
        raise defined[cycle[0]].fault(f"the gates form a cycle, {path}. Remove one of its links.") from None

    nodes: dict[str, Node] = {}
    for key in order:
        nodes[key] = _formula(defined[key].content("formula"), nodes) if key in inputs else _event(defined[key])
    top = _top(name, inputs, top)
    return top, nodes[top]


def _load(source: Any) -> tuple[str, bytes | str]:
    source = sys.stdin.buffer if source == "-" else source
    is_open = hasattr(source, "read")
    if not is_open and not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or an open file, but got {type(source).__name__}.")
    name = "the input" if is_open else printable(Path(source).name or str(source))
    try:
        if is_open:
            data = source.read(MOST_BYTES + 1)
        else:
            with Path(source).expanduser().open("rb") as file:
                data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name if is_open else quoted(source)}: {cause}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 2**20} MiB. Split the tree.")
    return name, data


def _definitions(name: str, data: bytes | str) -> list[_Element]:
    """Each element is checked as it opens, so a file is refused at its first fault."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parents, definitions, count = [_Element("", {}, name, 0)], [], 0
    encodings: list[str | None] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        element, parent = _Element(tag.rpartition(" ")[2], attributes, name, parser.CurrentLineNumber), parents[-1]
        if (count := count + 1) > MOST_ELEMENTS:
            raise InputError(f"{name} has more than the limit of {MOST_ELEMENTS:,} elements. Split the tree.")
        if element.tag not in (allowed := _CHILDREN.get(parent.tag, ())):
            known = listed((f"<{tag}>" for tag in allowed if tag not in _REMARKS), 10) or "no element"
            where = f"in <{parent.tag}>" if parent.tag else "as the root"
            raise element.fault(f"<{quoted(element.tag)[1:-1]}> is not supported {where}, where wearout reads {known}.")
        if element.tag in _DEFINITIONS:
            definitions.append(element)
        elif element.tag not in _REMARKS:
            parent.children.append(element)
        parents.append(element)

    def doctype(*_: object) -> None:
        raise InputError(
            f"{name}, line {parser.CurrentLineNumber}: <!DOCTYPE> is refused, since entity expansion can exhaust "
            "memory or read other files. Remove it, and write out any entities."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: parents.pop()
    parser.StartDoctypeDeclHandler = doctype
    parser.XmlDeclHandler = lambda _version, encoding, _standalone: encodings.append(encoding)
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except expat.ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not well-formed XML ({expat.ErrorString(error.code)}). "
            "Give a fault tree in the Open-PSA format, in UTF-8 or the encoding that it declares."
        ) from None
    except (ValueError, LookupError) as error:
        # Expat leaves encodings of several bytes, such as Shift JIS, to its caller.
        if isinstance(data, bytes) and encodings and (text := _decoded(data, encodings[0])):
            return _definitions(name, text)
        raise InputError(f"{name} cannot be decoded ({printable(str(error))}). Save it as UTF-8.") from None
    return definitions


def _decoded(data: bytes, encoding: str | None) -> str | None:
    try:
        return data.decode(encoding or "utf-8")
    except (ValueError, LookupError):
        return None


def _descendants(element: _Element) -> list[_Element]:
    """The element and all below it, each before its children."""
    found = [element]
    for one in found:
        found.extend(one.children)
    return found


def _references(gate: _Element, defined: dict[str, _Element]) -> Iterator[str]:
    for element in _descendants(gate):
        if element.tag in _REFERENCES:
            name = element.get("name")
            kind = element.attributes.get("type", "event") if element.tag == "event" else element.tag
            if name not in defined:
                raise element.fault(f"the {kind} {quoted(name)} is not defined. Define it, or correct its name.")
            if kind not in ("event", actual := _DEFINITIONS[defined[name].tag]):
                raise element.fault(f"{quoted(name)} is used as a {kind}, but defined as a {actual}.")
            yield name


def _formula(formula: _Element, nodes: dict[str, Node]) -> Node:
    built: dict[_Element, Node] = {}
    for element in reversed(_descendants(formula)):
        inputs = [built[child] for child in element.children]
        if element.tag in _REFERENCES:
            built[element] = nodes[element.get("name")]
        elif element.tag == "constant":
            built[element] = Event(f"<{element.truth()}>", element.truth())
        elif not inputs:
            raise element.fault(f"<{element.tag}> has no inputs. Give it an event or a gate.")
        elif element.tag == "atleast":
            wanted = f"a whole number from 1 to {len(inputs)}, the number of its inputs"
            if not (least := element.number("min", 1, len(inputs), wanted)).is_integer():
                raise element.fault(f"<atleast> has the min {least:g}. It must be {wanted}.")
            built[element] = AtLeast(int(least), inputs)
        else:
            built[element] = (And if element.tag == "and" else Or)(inputs)
    return built[formula]


def _event(definition: _Element) -> Event:
    name = definition.get("name")
    if definition.tag == "define-house-event":
        # The format makes a house event false unless it says otherwise.
        return Event(name, bool(definition.children) and definition.content("<constant>").truth())
    value = definition.content("probability")
    if value.tag in _NUMBERS:
        return Event(name, value.number("value", 0, 1, "a probability from 0 to 1, such as 0.01"))
    if len(value.children) != 2 or value.children[0].tag not in _NUMBERS:
        raise value.fault("<exponential> must have a rate, and then <system-mission-time/> or a time.")
    if any(child.attributes.get("unit", "hours") != "hours" for child in value.children):
        raise value.fault("the unit of <exponential> is not supported. Give its rate and its time in hours.")
    rate, *time = (
        child.number("value", 0, sys.float_info.max, "a finite number, 0 or more")
        for child in value.children
        if child.tag in _NUMBERS
    )
    if rate < sys.float_info.min:
        return Event(name, 0.0)
    return Event(name, Exponential(rate).cdf(time[0]) if time else Exponential(rate))


def _top(name: str, inputs: dict[str, list[str]], top: str | None) -> str:
    used = {key for keys in inputs.values() for key in keys}
    roots = [key for key in inputs if key not in used]
    if not roots:
        raise InputError(f"{name} defines no gate. A tree needs a <define-gate> in a <define-fault-tree>.")
    if top is None and len(roots) == 1:
        return roots[0]
    if top is None or top not in inputs:
        fault = "has several top gates" if top is None else f"has no gate {quoted(top)}. At the top there is"
        raise InputError(
            f"{name} {fault}: {listed(map(quoted, roots))}. Choose one, as in {option('top', printable(roots[0]))}."
        )
    return top
