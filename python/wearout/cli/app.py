"""Finds the subcommands, runs one, and turns whatever goes wrong into one message."""

import atexit
import dataclasses
import errno
import functools
import gc
import inspect
import io
import os
import pkgutil
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, Any

import typer

from .._core import __version__
from .._errors import WearoutError, WearoutWarning
from .._text import command_line, flag_of, options_as_flags
from . import commands
from .options import PLAIN_NUMBER
from .printing import complain

BAD_INPUT = 2
CLOSED_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    if arguments is None:
        # Imports make many objects and little garbage. Looking for it, then and at exit, takes a tenth of a plan.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        with options_as_flags(), command_line(arguments), _tidy_termination(), warnings.catch_warnings():
            warnings.simplefilter("default", WearoutWarning)
            warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}")
            status = _application(arguments[0])(arguments, prog_name="wearout", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        complain(f"Error: {_usage_fault(error)}\nSee `{context.command_path if context else 'wearout'} --help`.")
    except WearoutError as error:
        complain(f"Error: {_with_flag(error, arguments)}")
    except MemoryError:
        complain("Error: There is not enough memory. Split the input, or keep fewer columns.")
    except (BrokenPipeError, SystemExit):
        # The reader has gone, as `head` does, which Typer turns into an exit.
        _discard_output()
        return CLOSED_PIPE
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
            # That is how Windows reports a closed pipe.
            _discard_output()
            return CLOSED_PIPE
        complain(f"Error: Cannot use {error.filename or 'standard output'}: {error.strerror or error}.")
        if error.errno == errno.ENOSPC and not error.filename:
            _discard_output()
    except _Terminated:
        return 128 + signal.SIGTERM
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BaseException as error:  # A panic in a Rust library is no Exception.
        if os.environ.get("WEAROUT_TRACEBACK"):
            raise
        complain(
            f"Error: wearout has a fault ({type(error).__name__}: {error}).\n"
            "Please report it, with what the same command prints under WEAROUT_TRACEBACK=1."
        )
        return 1
    return BAD_INPUT


class _Terminated(BaseException):
    """The process was asked to end."""


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """SIGTERM unwinds the command as Ctrl-C does, so that no scratch file is left."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def terminate(*_: object) -> None:
        raise _Terminated

    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _discard_output() -> None:
    """Python would complain again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _usage_fault(error: typer.TyperException) -> str:
    """Typer's message, with a remedy."""
    message, parameter = error.format_message(), getattr(error, "param", None)
    if parameter is None:
        return message
    if type(error).__name__ == "MissingParameter":
        return f"{message} {parameter.help or ''}".rstrip()
    kinds = {fault["type"] for fault in getattr(error.__cause__, "errors", list)()}
    if "float_parsing" in kinds:
        return f"{parameter.opts[0]} is not a number. {PLAIN_NUMBER}"
    if "int_parsing" in kinds:
        return f"{parameter.opts[0]} is not a whole number. Give digits only, such as 1000."
    return message


def _with_flag(error: WearoutError, arguments: Sequence[str]) -> str:
    """A message about an argument, which names it by its flag if it was typed as one."""
    flag = "--" + flag_of(error.argument or "")
    if error.argument and flag in {argument.partition("=")[0] for argument in arguments}:
        return re.sub(rf"^{re.escape(error.argument)}\b", flag, str(error))
    return str(error)


def _application(wanted: str = "") -> typer.Typer:
    """With only the wanted command, if there is one of that name: Typer is slow to build the others."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown")
    app.callback()(_root)
    # The main job leads the help.
    names = sorted((module.name for module in pkgutil.iter_modules(commands.__path__)), key=lambda name: name != "plan")
    for name in [wanted] if wanted in names else names:
        app.command(name)(_with_groups_spread(import_module(f"{commands.__name__}.{name}").command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wearout {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, metavar=" ", help="Show the version.")
    ] = False,
) -> None:
    """From failure records and costs to the best maintenance policy."""


def _with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options of their own, so that commands can share them."""
    parameters: list[inspect.Parameter] = []
    groups, own = {}, inspect.signature(command).parameters
    for parameter in own.values():
        group = parameter.annotation
        if isinstance(group, type) and dataclasses.is_dataclass(group):
            groups[parameter.name] = group
            # A command's own option hides a group's of the same name.
            parameters += (field for name, field in inspect.signature(group).parameters.items() if name not in own)
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            shared = (field.name for field in dataclasses.fields(group) if field.name not in own)
            values[name] = group(**{field: values.pop(field) for field in shared})
        command(**values)

    signature = inspect.Signature([parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters])
    run.__dict__["__signature__"] = signature
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
