"""Every example in the manual runs, and prints what the page shows."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sysconfig

import pytest

from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_python(block, names, page):
    if not block.startswith(">>>"):
        exec(compile(block, page.name, "exec"), names)
        return
    examples = doctest.DocTestParser().get_doctest(block, {}, page.name, str(page), 0)
    examples.globs = names
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed == 0


def run_console(block):
    for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = example.partition("\n")
        program, *arguments = shlex.split(line)
        assert program == "wearout", "other commands belong in a sh block"
        done = subprocess.run(
            [shutil.which(program, path=sysconfig.get_path("scripts")), *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "COLUMNS": "100", "PYTHONUTF8": "1"},
        )
        if shown.strip():
            assert doctest.OutputChecker().check_output(shown, done.stdout, FLAGS), f"$ {line}\n{done.stdout}"
        else:
            assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch):
    from matplotlib import pyplot

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    text = page.read_text("utf-8")
    for found in BLOCK.finditer(text):
        language, block = found.groups()
        if language == "python":
            run_python(block, names, page)
        else:
            run_console(block)
        drawn = len(pyplot.get_fignums())
        pyplot.close("all")
        assert drawn == text.startswith("\n\n![", found.end()) or not drawn, "show it, and run make figures"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []
