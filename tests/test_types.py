"""A user's script made of the manual's examples passes `mypy --strict`, and one with a slip does not."""

import doctest
import subprocess
import sys

from tests.test_docs import BLOCK, PAGES

SLIPS = [
    'wo.fit([1, 2, 3], law="weibul")',
    'wo.plan("lives.csv", method="rr")',
    "wo.Weibull(2, 9).meen()",
    "wo.AgeReplacement(wo.Weibull(2, 9), preventive_cost=1, failure_cost=5).optimise()",
    "wo.AgeReplacement(wo.Weibull(2, 9), preventive_cost=1, failure_cost=5).optimize().intervall",
    'wo.plan("lives.csv").to_fram()',
    "wo.fit([1, 2, 3]).law.shape.upper()",
]


def test_the_manual_passes_and_each_slip_fails(tmp_path):
    for number, page in enumerate(PAGES):
        blocks = [block for language, block in BLOCK.findall(page.read_text("utf-8")) if language == "python"]
        script = "\n".join(
            doctest.script_from_examples(block) if block.startswith(">>>") else block for block in blocks
        )
        (tmp_path / f"{page.stem.replace('-', '_')}_{number}.py").write_text(script, "utf-8")
    (tmp_path / "slips.py").write_text("\n".join(["import wearout as wo", *SLIPS]))
    done = subprocess.run([sys.executable, "-m", "mypy", "--strict", "."], cwd=tmp_path, capture_output=True, text=True)
    faults = {tuple(line.split(":")[:2]) for line in done.stdout.splitlines() if ": error" in line}
    assert faults == {("slips.py", str(line + 2)) for line in range(len(SLIPS))}, done.stdout + done.stderr
