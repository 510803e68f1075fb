"""The files of the Rust core import one way, and its generated file is what its generator writes."""

import re
import runpy
from graphlib import TopologicalSorter

from tests.support import ROOT

CORE = ROOT / "rust" / "core" / "src"


def paths_in(tree):
    """The paths of a `use` tree, with its braces multiplied out."""
    head, brace, rest = tree.partition("{")
    if not brace:
        return [tree.split(" as ")[0].strip().split("::")]
    branches, depth = [""], 0
    for character in rest.rstrip()[:-1]:
        depth += (character == "{") - (character == "}")
        if character == "," and not depth:
            branches.append("")
        else:
            branches[-1] += character
    return [
        [*head.strip().split("::")[:-1], *path] for branch in branches if branch.strip() for path in paths_in(branch)
    ]


def named_paths(file):
    """Each path that a file names, from the root of the crate. A file's tests may name anything."""
    own = [part for part in file.relative_to(CORE).with_suffix("").parts if part not in ("mod", "lib")]
    source = re.sub("//.*", "", file.read_text("utf-8").split("#[cfg(test)]")[0])
    for tree in re.findall(r"\buse ([^;]+);", source) + re.findall(r"\b(?:crate|super)(?:::\w+)+", source):
        for path in paths_in(tree):
            base = [] if path[0] == "crate" else own[: len(own) - path.count("super")]
            yield base + [name for name in path if name not in ("crate", "super", "self")]


def file_of(path):
    """The file that defines an item, through the re-exports of its folder."""
    for length in range(len(path), 0, -1):
        if (file := CORE.joinpath(*path[:length]).with_suffix(".rs")).exists():
            return file
        if (file := CORE.joinpath(*path[:length], "mod.rs")).exists():
            inner = (one for one in named_paths(file) if one[:length] == path[:length] and len(one) > length + 1)
            return next((file_of(one) for one in inner if one[-1:] == path[length : length + 1]), file)
    return CORE / "lib.rs"


def test_no_files_import_each_other_in_a_circle():
    """A folder's `mod.rs` has what its files share and gathers them too, so it is left out."""
    files = {file for file in CORE.rglob("*.rs") if file.stem not in ("mod", "lib")}
    imports = {file: {file_of(path) for path in named_paths(file)} & files - {file} for file in files}
    assert sum(map(len, imports.values())) > len(files)
    TopologicalSorter(imports).prepare()


def test_the_coefficients_are_those_of_their_generator():
    generator = runpy.run_path(str(CORE.parent / "coefficients.py"))
    assert generator["TARGET"].read_text("utf-8") == generator["source"]()
