"""The errors that a user can cause and cure. The command line shows them without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

from coho_toolkit.messages import Message


class InputError(ValueError):
    """One or more faults in the user's files or options; each names the place, the cause and the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class MissingComponentError(RuntimeError):
    """A needed program or package is not installed, or does not work; the message says how to get it."""

    @property
    def reason(self) -> str:
        """Its text, as a Message where a run goes on without the component and warns of it."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else str(self)


class CannotError(Exception):
    """One result cannot be had, and `reason` says why. The run goes on, and shows the reason in that result's place."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


class Problems:
    """Gathers faults, so that the user sees all of them in one go."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an InputError raised inside, and carry on."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))
