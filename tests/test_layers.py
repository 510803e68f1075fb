"""Imports point one way, in Python and in Rust."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "python" / "wearout"
CORE = ROOT / "rust" / "core" / "src"
# A layer may import those before it. Private modules at the top of the package come before all of them.
PYTHON_LAYERS = (
    "tables records laws systems renewal fitting policies report fleet criticality planning repairable condition cli"
)
RUST_LAYERS = "work numerics laws broadcast renewal markov fault_tree fitting policies forecast"


def imported_names(path):
    """What a module imports, wherever in it and for whatever purpose, as the parts of each dotted name."""
    package = ["wearout", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            names = [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        else:
            continue
        yield from (name for name in names if name[0] == "wearout" and len(name) > 1)


def imported_layers(path):
    return [name[1] for name in imported_names(path) if not name[1].startswith("_")]


@pytest.mark.parametrize(("root", "layers"), [(PACKAGE, PYTHON_LAYERS), (CORE, RUST_LAYERS)], ids=["python", "rust"])
def test_every_folder_has_its_place(root, layers):
    assert {path.name for path in root.iterdir() if path.is_dir() and path.name[0] != "_"} == set(layers.split())


def test_python_imports_point_one_way():
    order = PYTHON_LAYERS.split()
    wrong = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0]
        allowed = order[: order.index(own) + 1] if own in order else []
        wrong += [
            f"{path.relative_to(PACKAGE)} imports {name}" for name in imported_layers(path) if name not in allowed
        ]
    assert sorted(set(wrong)) == []


def test_no_files_import_each_other_in_a_circle():
    def named(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")

    modules = {named(path): path for path in PACKAGE.rglob("*.py")}
    # The top of the package only lists names, and stubs stand for the extension.
    del modules["wearout"]
    needs = {name: set() for name in modules}
    for name, path in modules.items():
        for parts in imported_names(path):
            needs[name] |= {next(filter(modules.__contains__, (".".join(parts), ".".join(parts[:-1]), name)))} - {name}
    # It raises on a circle, and names its files.
    assert len(list(TopologicalSorter(needs).static_order())) == len(modules)


def test_rust_imports_point_one_way():
    order = RUST_LAYERS.split()
    wrong = []
    for position, layer in enumerate(order):
        for path in (CORE / layer).rglob("*.rs"):
            used = re.findall(r"crate::(\w+)", path.read_text("utf-8"))
            wrong += [f"{path.relative_to(CORE)} uses {name}" for name in used if name in order[position + 1 :]]
    assert wrong == []


def test_the_core_knows_nothing_of_python():
    assert "pyo3" not in (CORE.parent / "Cargo.toml").read_text("utf-8")
