"""Prints the least versions that pyproject.toml allows, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text("utf-8"))["project"]
extras = (requirement for extra in project["optional-dependencies"].values() for requirement in extra)
for requirement in (*project["dependencies"], *extras):
    print(re.sub(r"(?:\[.*\])?>=([^,]*).*", r"==\1", requirement))
