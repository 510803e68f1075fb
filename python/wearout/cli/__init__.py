"""The `wearout` command.

Each module of `commands` is one subcommand of the same name, whose function `command` takes Typer options and the
groups of them in `options`. Such a module imports heavy packages inside that function, to keep `--help` quick.
"""

from .app import main

__all__ = ["main"]
