"""How a command ends: its exit status, and what is said of a failure."""

import functools
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from coho_toolkit.errors import InputError, MissingComponentError

DISAGREEMENT, BAD_INPUT, MISSING_COMPONENT, UNEXPECTED = 1, 2, 3, 4


class DisagreementError(Exception):
    """A cross-check disagrees. Nothing else gives exit status 1."""


def with_plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with the faults that a user can cure shown without a traceback."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except InputError as error:
            for problem in error.problems:
                typer.echo(f"Error: {problem}", err=True)
            raise typer.Exit(BAD_INPUT) from error
        except MissingComponentError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(MISSING_COMPONENT) from error
        except EOFError as error:  # typer would take it for the end of the user's typing, and say only "Aborted!"
            raise RuntimeError("A file or a connection ended early.") from error

    return guarded


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Keep status 1 for a disagreement: Python, typer and rich would give it to a crash or a closed pipe too."""
    try:
        yield
    except DisagreementError:
        sys.exit(DISAGREEMENT)
    except SystemExit as stop:
        if stop.code == DISAGREEMENT:
            sys.exit(UNEXPECTED)
        raise
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic in a compiled library is no Exception
        traceback.print_exc()
        typer.echo("Error: coho stopped unexpectedly. Please report this, with the lines above.", err=True)
        sys.exit(UNEXPECTED)
