"""Asks the audit's questions, where someone is at the terminal to answer."""

import sys

import typer

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.questions import Answer, Question


def at_terminal() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def ask(question: Question) -> Answer:
    typer.echo(f"\n{question.finding}", err=True)
    for number, answer in enumerate(question.answers, 1):
        typer.echo(f"  {number}. {answer.label}", err=True)
    typer.echo("  0. Stop, and write nothing", err=True)
    while True:
        try:
            number = typer.prompt("Your answer", type=int, err=True)
        except typer.Abort:
            number = 0
        if number == 0:
            raise InputError(question)
        if 1 <= number <= len(question.answers):
            return question.answers[number - 1]
