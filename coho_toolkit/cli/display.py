"""The terminal: progress bars and warnings on stderr, the summary on stdout."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import rich.box
import rich.console
import rich.progress
import rich.table
import typer
from rich.text import Text

from coho_toolkit.api.saving import add_tables, save_results
from coho_toolkit.cli import options
from coho_toolkit.cli.answering import STYLES, answer_lines, styled
from coho_toolkit.engines.context import Advance
from coho_toolkit.report.blocks import Block, Bullets, Paragraph, Table
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.language import Language
from coho_toolkit.report.sections import beside_the_answer, sections
from coho_toolkit.results.record import Results
from coho_toolkit.text import listed

_MOST_ROWS = 60
_PIPED_WIDTH = 160


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Advance]:
    console = rich.console.Console(stderr=True)
    columns = (
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TimeElapsedColumn(),
    )
    with rich.progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bars:
        task = bars.add_task(label, total=total)
        yield lambda done: bars.advance(task, done)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def finish(
    results: Results,
    out: Path,
    quiet: bool,
    *,
    report: bool = False,
    adding: bool = False,
    language: options.Language = "en",
    details: bool = False,
    jobs: int | None = None,
) -> None:
    """Tell the user what the results say, and then save them: a report takes some seconds to draw."""
    warn(results.warnings)
    if not quiet:
        summarise(results, details)
    with progress_bar("Drawing the report" if report else "Writing the results", None):
        if adding:
            earlier = add_tables(results, out)
        else:
            earlier = save_results(results, out, report=report, language=language, jobs=jobs)
    if earlier:
        folders = dict.fromkeys(name.partition("/")[0] for name in earlier)
        warn([f"{out} also holds files of an earlier run, which these results do not describe: {listed(folders)}."])
    if not quiet:
        typer.echo(f"Results: {out}" + (f"\nReport: {out / 'report.html'}" if report else ""))


def summarise(results: Results, details: bool = False) -> None:
    """The answer, if the results declare one. Otherwise, and for `details`, the main tables."""
    console = rich.console.Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    declared, t = Declared.of(results), Language().for_notes_of(results)
    for line in answer_lines(declared) if declared else ():
        console.print(line, soft_wrap=True)
    for section in sections(results, t) if details or not declared else beside_the_answer(results, t):
        for block in section.blocks if section.in_summary else ():
            _print(console, block)


def _print(console: rich.console.Console, block: Block) -> None:
    if isinstance(block, Paragraph):
        console.print(Text(block.text, f"bold {STYLES.get(block.status, '')}" if block.status else ""), soft_wrap=True)
    elif isinstance(block, Bullets):
        for item in block.items[:_MOST_ROWS]:
            console.print(Text(item), soft_wrap=True)
    elif isinstance(block, Table):
        block = block.without_empty_columns()
        table = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading in block.headings:
            table.add_column(Text(heading), overflow="fold")
        for row in block.rows[:_MOST_ROWS]:
            table.add_row(*map(styled, row))
        more = f"and {len(block.rows) - _MOST_ROWS} more rows in the files\n" if len(block.rows) > _MOST_ROWS else ""
        console.print(Text(f"\n{block.title}", "bold"))
        console.print(table)
        console.print(more)
