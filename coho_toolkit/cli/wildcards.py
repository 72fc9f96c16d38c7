"""Expands wildcards in paths, where the shell leaves that to the program."""

import glob
import os
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from typer.core import TyperOption

LEFT_TO_US = os.name == "nt"
_PATH_METAVARS = ("DIR", "FILE", "FILE...")


def expanded(arguments: Sequence[str], command: Any) -> list[str]:
    """The arguments with their paths expanded. The values of other options, as in --missing "*", stay as typed."""
    options = [option for option in _options(command) if not option.is_flag]
    take_paths = {name for option in options if option.metavar in _PATH_METAVARS for name in option.opts}
    take_text = {name for option in options for name in option.opts} - take_paths
    result = []
    for before, argument in pairwise(["", *arguments]):
        result += [argument] if before in take_text or argument.startswith("-") else _paths(argument)
    return result


def _options(command: Any) -> Iterator[TyperOption]:
    yield from (parameter for parameter in command.params if isinstance(parameter, TyperOption))
    for subcommand in getattr(command, "commands", {}).values():
        yield from _options(subcommand)


def _paths(argument: str) -> list[str]:
    pattern = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 - Path would respell the argument
    if os.path.lexists(pattern):  # brackets may be part of a real name
        return [pattern]
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]  # noqa: PTH207 - the pattern may be absolute
