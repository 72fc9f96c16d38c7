"""Finds the columns of a table of spawners, whatever its layout, and gives it one count to a row."""

from coho_toolkit.inputs.audit import wide
from coho_toolkit.inputs.audit.columns import find, find_catch, find_names, find_year, require
from coho_toolkit.inputs.audit.origin import find_origins
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.audit.summary_rows import keep_years
from coho_toolkit.inputs.audit.which_spawners import check_spawners, find_spawners


def find_counts(audit: Audit, columns_name: str | None) -> None:
    """`columns_name` is the role that the headings hold, if the user says that the table is wide."""
    if columns_name or not wide.stack_years(audit):
        find_year(audit, "year")
        require(audit, "year")
        keep_years(audit, "year")
        if columns_name is None and wide.has_column_for_each_name(audit):
            columns_name = wide.settle_wide(audit)
        if columns_name:
            wide.stack_names(audit, columns_name)
        else:
            _find_fish(audit)
    if audit.purpose == "prepare":
        find_names(audit, "site", "site", "place", "cu", within=["year"])
    elif audit.finds_all:
        find_names(audit, "cu", "cu", "place", "site", within=["year"])
        find_names(audit, "site", "site", "place", within=["year"])


def _find_fish(audit: Audit) -> None:
    find_spawners(audit)
    if audit.purpose == "prepare":  # what it writes has one count
        find(audit, "spawners", "natural_spawners")
    else:
        find_origins(audit)
    if "natural_spawners" not in audit.table:
        require(audit, "spawners", *wide.answers(audit))
    check_spawners(audit)
    if audit.finds_all:
        find_catch(audit)
