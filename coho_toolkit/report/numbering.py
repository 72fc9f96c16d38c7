"""The numbers of a report's figures and tables, the same on the page and in Word."""

from collections.abc import Sequence

from coho_toolkit.report.blocks import Figure, Section, Table


def numbers(sections: Sequence[Section]) -> dict[int, int]:
    """By the `id` of each figure, and of each table that has a title."""
    blocks = [block for section in sections for block in section.blocks]
    figures = [block for block in blocks if isinstance(block, Figure)]
    tables = [block for block in blocks if isinstance(block, Table) and block.title]
    return {id(block): number for kind in (figures, tables) for number, block in enumerate(kind, 1)}
