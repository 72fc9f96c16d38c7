"""A question about a file, with the flags and keys that give each answer."""

import json
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from coho_toolkit.messages import say

_FLAGS = {"columns": "column", "sheets": "sheet"}  # the other keys have flags of their own name


class Answer(NamedTuple):
    label: str
    keys: Mapping[str, Any]  # of the file's table in smu.toml

    @property
    def flags(self) -> str:
        return " ".join(flag for key, value in self.keys.items() for flag in _flags(_FLAGS.get(key, key), value))

    @property
    def toml(self) -> str:
        return ", ".join(line for key, value in self.keys.items() for line in _toml(key, value))

    def added_to(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """A choice of sheets replaces the one before; all else adds to it."""
        is_choice = bool({"sheet", "sheets"} & self.keys.keys())
        kept = {key: value for key, value in keys.items() if not (is_choice and key in ("sheet", "sheets"))}
        return dict(_merged(kept, self.keys))


class Question(str):
    """A problem of an InputError that one of a few answers would settle."""

    finding: str
    answers: Sequence[Answer]


Ask = Callable[[Question], Answer]


def question(finding: str, answers: Sequence[Answer], *, flags: bool | None = None) -> Question:
    """The answers are given as flags, as keys, or by default as both."""

    def how(answer: Answer) -> str:
        if flags is None:
            return f"{answer.flags} (in smu.toml, {answer.toml})"
        return answer.flags if flags else answer.toml

    asked = Question("\n  ".join([finding, *(f"{answer.label}: {how(answer)}" for answer in answers)]))
    asked.finding, asked.answers = finding, answers
    return asked


def use_as(role: str, heading: str) -> Answer:
    label = say("audit.use_as", 'To take "{heading}" as {role}', heading=heading, role=role)
    return Answer(label, {"columns": {role: heading}})


def leave_unused(*headings: str) -> Answer:
    return Answer(say("audit.leave_unused", "To go on without it"), {"unused": list(headings)})


def _flags(key: str, value: Any, prefix: str = "") -> Iterator[str]:
    flag = key.replace("_", "-")
    if isinstance(value, bool):
        yield f"--{flag}" if value else f"--no-{flag}"
    elif isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _flags(key, inner, f"{name}=")
    else:
        for each in value if isinstance(value, list) else [value]:
            text = f"{prefix}{each}"
            yield f"--{flag}{'=' if text.startswith('-') else ' '}{_for_shell(text)}"


def _for_shell(text: str) -> str:
    """Double quotation marks work in every shell, unless the text holds what a shell expands inside them."""
    if re.fullmatch(r"[\w=.-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def _toml(key: str, value: Any) -> Iterator[str]:
    if not isinstance(value, Mapping):
        yield f"{key} = {json.dumps(value, ensure_ascii=False)}"
        return
    for name, inner in value.items():
        bare = re.fullmatch(r"[\w-]+", name, re.ASCII)
        yield from _toml(f"{key}.{name if bare else json.dumps(name, ensure_ascii=False)}", inner)


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return {**old, **{key: _merged(old.get(key), value) for key, value in new.items()}}
    if isinstance(old, list) and isinstance(new, list):
        return list(dict.fromkeys([*old, *new]))
    return new
