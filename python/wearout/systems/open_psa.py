"""Reads a fault tree in the Open-PSA Model Exchange Format. What it does not understand, it refuses by name."""

import os
import sys
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any
from xml.parsers import expat

from .._errors import InputError
from .._text import listed, option, printable, quoted
from .common_cause import expand, part
from .gates import And, AtLeast, Event, Fewer, Node, Or
from .psa_elements import Element, Names
from .psa_expressions import EXPRESSIONS, OPERATIONS, Expressions, probability_of

MOST_BYTES = 2**25
MOST_ELEMENTS = 500_000
MOST_NESTED = 100

_GROUP = "define-CCF-group"
_DEFINITIONS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_CONTAINERS = ("define-fault-tree", "define-component")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "iff", "nand", "nor", "cardinality", "imply")
_FORMULAS = (*_CONNECTIVES, "constant", *_REFERENCES)
_REMARKS = ("label", "attributes")
_HOLD_EXPRESSIONS = ("define-basic-event", "define-parameter", "distribution", "factor")
_CHILDREN = {
    "": ("opsa-mef",),
    "opsa-mef": ("define-fault-tree", "model-data", _GROUP, *_REMARKS),
    "model-data": ("define-basic-event", "define-house-event", "define-parameter", _GROUP, *_REMARKS),
    "define-gate": (*_FORMULAS, *_REMARKS),
    "define-house-event": ("constant", *_REMARKS),
    _GROUP: ("members", "distribution", "factors", "factor", *_REMARKS),
    "members": ("basic-event",),
    "factors": ("factor",),
    "attributes": ("attribute",),
    **dict.fromkeys(_CONTAINERS, (*_DEFINITIONS, "define-parameter", "define-component", _GROUP, *_REMARKS)),
    **dict.fromkeys(_HOLD_EXPRESSIONS, (*EXPRESSIONS, *_REMARKS)),
    **dict.fromkeys(_CONNECTIVES, _FORMULAS),
}


def _allowed_in(tag: str, is_expression: bool) -> tuple[str, ...]:
    """<and>, <or> and <not> join events in a gate, and numbers in an expression."""
    if is_expression and (tag in OPERATIONS or tag == "case"):
        return ("case", *EXPRESSIONS) if tag == "switch" else EXPRESSIONS
    return _CHILDREN.get(tag, ())


def read_open_psa(source: Any, top: str | None) -> tuple[str, Node]:
    """The name of the top gate, and the gate. Several sources are one model."""
    files = [_load(one) for one in (source if isinstance(source, list | tuple) else [source])]
    events, parameters, groups = Names(), Names(), list[Element]()
    for element in (element for name, data in files for element in _definitions(name, data)):
        if element.tag == _GROUP:
            groups.append(element)
        for one in part(element, "members").children if element.tag == _GROUP else [element]:
            (parameters if one.tag == "define-parameter" else events).add(one)

    gates = {key: element for key, element in events.defined.items() if element.tag == "define-gate"}
    found = {reference: key for gate in gates.values() for reference, key in _references(gate, events)}
    inputs = {key: [found[one] for one in gate.descendants() if one in found] for key, gate in gates.items()}
    order, expressions = events.in_order(inputs, "gates"), Expressions(parameters)
    nodes = {member: gate for group in groups for member, gate in expand(group, expressions).items()}
    for key in (key for key in order if key not in nodes):
        element = events.defined[key]
        nodes[key] = (
            _formula(element.content("formula"), found, nodes) if key in gates else _event(element, expressions)
        )
    top = _top(listed(name for name, _ in files) or "The list of files", inputs, top)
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


def _definitions(name: str, data: bytes | str) -> list[Element]:
    """Each element is checked as it opens, so a file is refused at its first fault."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parents, definitions, count = [Element("", {}, name, 0)], [], 0
    in_expression = [False]
    encodings: list[str | None] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        parent = parents[-1]
        scope = (*parent.scope, parent.get("name")) if parent.tag in _CONTAINERS else parent.scope
        is_private = attributes.get("role", "private" if parent.is_private else "public") == "private"
        element = Element(tag.rpartition(" ")[2], attributes, name, parser.CurrentLineNumber, scope, is_private)
        if len(scope) > MOST_NESTED:
            raise element.fault(f"components are nested more than {MOST_NESTED} deep. Flatten them.")
        if (count := count + 1) > MOST_ELEMENTS:
            raise InputError(f"{name} has more than the limit of {MOST_ELEMENTS:,} elements. Split the tree.")
        if element.tag not in (allowed := _allowed_in(parent.tag, in_expression[-1])):
            known = listed((f"<{tag}>" for tag in allowed if tag not in _REMARKS), 10) or "no element"
            where = f"in <{parent.tag}>" if parent.tag else "as the root"
            raise element.fault(f"<{quoted(element.tag)[1:-1]}> is not supported {where}, where wearout reads {known}.")
        if element.tag in (*_DEFINITIONS, "define-parameter", _GROUP):
            definitions.append(element)
        elif element.tag not in _REMARKS:
            parent.children.append(element)
        parents.append(element)
        in_expression.append(parent.tag in _HOLD_EXPRESSIONS or in_expression[-1])

    def end(_: str) -> None:
        parents.pop()
        in_expression.pop()

    def doctype(_name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if not (system or public or has_subset):
            return
        raise InputError(
            f"{name}, line {parser.CurrentLineNumber}: <!DOCTYPE> is refused unless bare, since entity expansion "
            "can exhaust memory or read other files. Remove it, and write out any entities."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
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


def _references(gate: Element, events: Names) -> Iterator[tuple[Element, str]]:
    """Each reference in a gate, and the key of what it names."""
    for element in gate.descendants():
        if element.tag in _REFERENCES:
            kind = element.attributes.get("type", "event") if element.tag == "event" else element.tag
            definition = events.find(element, kind)
            if kind not in ("event", actual := _DEFINITIONS.get(definition.tag, definition.tag)):
                raise element.fault(f"{quoted(element.get('name'))} is used as a {kind}, but defined as a {actual}.")
            yield element, definition.key


def _formula(formula: Element, keys: dict[Element, str], nodes: dict[str, Node]) -> Node:
    built: dict[Element, Node] = {}
    for element in reversed(formula.descendants()):
        inputs = [built[child] for child in element.children]
        if element.tag in _REFERENCES:
            built[element] = nodes[keys[element]]
        elif element.tag == "constant":
            built[element] = _constant(element.truth())
        elif not inputs:
            raise element.fault(f"<{element.tag}> has no inputs. Give it an event or a gate.")
        else:
            built[element] = _gate(element, inputs)
    return built[formula]


def _constant(state: bool) -> Event:
    return Event(f"<{state}>", state)


def _not(node: Node) -> Node:
    """The opposite of a house event is one too, and leaves the tree coherent."""
    is_house = isinstance(node, Event) and isinstance(node.probability, bool)
    return _constant(not node.probability) if isinstance(node, Event) and is_house else Fewer(1, node)


def _either(first: Node, second: Node) -> Node:
    return Or(And(first, _not(second)), And(_not(first), second))


def _gate(element: Element, inputs: list[Node]) -> Node:
    size = len(inputs)
    if size != (needed := {"not": 1, "imply": 2}.get(element.tag, size)):
        raise element.fault(f"<{element.tag}> has {size} inputs, and takes {needed}.")

    def count(attribute: str, low: int, high: float) -> int:
        wanted = f"a whole number from {low} to {size}, the number of its inputs"
        if not (number := element.number(attribute, low, high, wanted)).is_integer():
            raise element.fault(f"<{element.tag}> has the {attribute} {number:g}. It must be {wanted}.")
        return int(number)

    match element.tag:
        case "and" | "or":
            return (And if element.tag == "and" else Or)(inputs)
        case "atleast":
            return AtLeast(count("min", 1, size), inputs)
        case "not":
            return _not(inputs[0])
        case "nand" | "nor":
            return Fewer(size if element.tag == "nand" else 1, inputs)
        case "imply":
            return Or(_not(inputs[0]), inputs[1])
        case "xor":
            return reduce(_either, inputs)
        case "iff":
            return reduce(lambda first, second: _either(first, _not(second)), inputs)
    least = count("min", 0, size)
    most = count("max", least, sys.maxsize)
    enough = AtLeast(least, inputs) if least else _constant(True)
    return And(enough, Fewer(most + 1, inputs)) if most < size else enough


def _event(definition: Element, expressions: Expressions) -> Event:
    if definition.tag == "define-house-event":
        # The format makes a house event false unless it says otherwise.
        return Event(definition.key, bool(definition.children) and definition.content("<constant>").truth())
    return Event(definition.key, probability_of(expressions.value(definition.content("probability")), definition))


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
