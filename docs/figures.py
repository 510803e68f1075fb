"""Runs the Python examples of each page, and saves the figure of each one that is followed by a picture of it."""

import doctest
import os
import re
import shutil
import tempfile
from pathlib import Path

import matplotlib

DOCS = Path(__file__).resolve().parent
EXAMPLE = re.compile(r"^```python\n(.*?)^```(?:\n\n!\[[^\]]*\]\(([^)]+)\))?", re.DOTALL | re.MULTILINE)


def main() -> None:
    matplotlib.use("agg")
    from matplotlib import pyplot

    matplotlib.rcParams["figure.figsize"] = 7.5, 4
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(DOCS.parent / "examples", "examples")
        for page in DOCS.rglob("*.md"):
            examples, names = EXAMPLE.findall(page.read_text("utf-8")), {}
            for code, picture in examples if any(picture for _, picture in examples) else []:
                exec(doctest.script_from_examples(code) if code.startswith(">>>") else code, names)
                if picture:
                    pyplot.savefig(page.parent / picture, dpi=90, metadata={"Software": None})
                pyplot.close("all")
        os.chdir(DOCS)


if __name__ == "__main__":
    main()
