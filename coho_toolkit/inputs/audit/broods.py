"""Finds the columns of a brood table, whatever its layout, and gives it one brood to a row."""

from coho_toolkit.inputs.audit.age_columns import AgeRoles
from coho_toolkit.inputs.audit.age_rows import find_age_column, spread_ages
from coho_toolkit.inputs.audit.age_totals import find_recruits
from coho_toolkit.inputs.audit.columns import find_names, find_year, require
from coho_toolkit.inputs.audit.origin import find_origins
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.audit.summary_rows import keep_years
from coho_toolkit.inputs.audit.which_spawners import check_spawners, find_spawners


def find_broods(audit: Audit, *, need_years: bool) -> AgeRoles:
    """Give roles to the columns, and return those of the ages."""
    find_year(audit, "brood_year")
    if need_years:
        require(audit, "brood_year")
    keep_years(audit, "brood_year")
    find_age_column(audit)
    if audit.finds_all and "brood_year" in audit.table:
        find_names(audit, "cu", "cu", "site", "place", within=["brood_year", "age"])
    find_spawners(audit)
    find_origins(audit)
    if "natural_spawners" not in audit.table:
        require(audit, "spawners")
    spread_ages(audit)
    check_spawners(audit)
    ages = find_recruits(audit)
    if not ages:
        require(audit, "recruits")
    return ages
