"""Adds to the site the pages that live elsewhere in the repository, and a reference page for each package."""

import posixpath
import re
from pathlib import Path
from typing import Any

import wearout
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
# Where each page is in the repository, and on the site.
OUTSIDE = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "examples/README.md": "examples.md"}
TITLES = {
    "planning": "Plans",
    "records": "Records",
    "laws": "Life distributions",
    "fitting": "Fitting",
    "policies": "Policies",
    "fleet": "Fleets",
    "repairable": "Repairable systems",
    "condition": "Condition and remaining life",
    "criticality": "Criticality",
    "systems": "Systems",
    "renewal": "Renewal theory",
    "wearout": "Errors, statuses and threads",
}


def _entry(name: str, home: str | None) -> str:
    """What all laws can do stands once, under `Law`."""
    value, entry = getattr(wearout, name), f"::: {'.'.join(filter(None, ['wearout', home, name]))}"
    if isinstance(value, type) and issubclass(value, wearout.Law) and value is not wearout.Law:
        note = f"`{name}` has all the methods of [`Law`][wearout.laws.Law]."
        return f"{entry}\n    options: {{inherited_members: false}}\n\n{note}"
    return entry


def _reference() -> dict[str, list[str]]:
    """The entries of the public names, by package. Functions lead, and then the base classes."""
    pages: dict[str, list[str]] = {package: [] for package in TITLES}
    for name in sorted(wearout.__all__, key=lambda name: (name[0].isupper(), name not in ("Law", "Policy"), name)):
        if not name.startswith("_"):
            home = wearout._HOMES.get(name)
            pages[(home or "wearout").partition(".")[0]].append(_entry(name, home))
    return pages


def on_config(config: Any) -> None:
    (listed,) = (entry["Python"] for entry in config.nav[-1]["Look-up"] if "Python" in entry)
    listed[:] = [{title: f"reference/{package}.md"} for package, title in TITLES.items()]


def on_files(files: Files, config: Any) -> Files:
    for source, page in OUTSIDE.items():
        files.append(File.generated(config, page, abs_src_path=str(ROOT / source)))
    files.append(File.generated(config, "LICENSE.txt", abs_src_path=str(ROOT / "LICENSE")))
    for package, entries in _reference().items():
        content = "\n\n".join([f"# {TITLES[package]}", *entries])
        files.append(File.generated(config, f"reference/{package}.md", content=content))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links are written for the repository. Here they are pointed at the same pages on the site."""
    here = page.file.src_uri
    source = next((source for source, own in OUTSIDE.items() if own == here), f"docs/{here}")

    def moved(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), link[1]))
        on_site = {**OUTSIDE, "LICENSE": "LICENSE.txt"}.get(target, target.removeprefix("docs/"))
        return f"]({posixpath.relpath(on_site, posixpath.dirname(here) or '.')}"

    return re.sub(r"\]\((?!https?:)([^)#\s]+)", moved, markdown)
