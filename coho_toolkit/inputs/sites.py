"""The [sites] table: where each stream belongs, its watershed area, and whether a hatchery dominates it."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.inputs.settings.files import SitesFile
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.inputs.wording import whole_list, with_detail
from coho_toolkit.messages import Message, say
from coho_toolkit.text import fold

ROLES = Roles(
    ("site", "cu", "subpopulation", "watershed_area", "enhanced", "pni"),
    spellings={**SPELLINGS, "site": (*SPELLINGS["site"], "stock")},
)
_EXCLUDED = say("sites.excluded", "in sites.exclude")


@dataclass(frozen=True)
class Site:
    name: str
    cu: str | None
    subpopulation: str | None
    watershed_area: float
    left_out: Message | None  # the reason
    in_table: bool = True  # false for a site that only sites.exclude names


def read_sites(source: SitesFile, reading: Reading) -> dict[str, Site]:
    """Sites by their folded names."""
    table = read_table(source, ROLES, reading)
    table.require("site")
    names = table.names("site")
    nothing = np.full(len(table), np.nan)
    cus, parts = (table.names(role) if role in table else [None] * len(table) for role in ("cu", "subpopulation"))
    areas = table.numbers("watershed_area") if "watershed_area" in table else nothing
    pni = table.numbers("pni", proportion=True) if "pni" in table else nothing
    enhanced = table.flags("enhanced") if "enhanced" in table else np.zeros(len(table), dtype=np.bool_)
    table.refuse_repeats([(name,) for name in names], "Give each site one row, under a name of its own.")
    excluded = {fold(name) for name in source.exclude}
    table.problems.raise_any()

    def reason(index: int) -> Message | None:
        if enhanced[index]:
            return say("sites.enhanced", "enhanced")
        if pni[index] < source.pni_threshold:
            return say(
                "sites.low_pni", "PNI {pni:g} is below {threshold:g}", pni=pni[index], threshold=source.pni_threshold
            )
        return _EXCLUDED if fold(names[index]) in excluded else None

    sites = [
        Site(name, cus[index], parts[index], float(areas[index]), reason(index)) for index, name in enumerate(names)
    ]
    unlisted = [name for name in source.exclude if fold(name) not in map(fold, names)]
    sites += [Site(name, None, None, np.nan, _EXCLUDED, in_table=False) for name in unlisted]
    if left_out := sorted(with_detail(site.name, site.left_out) for site in sites if site.left_out):
        reading.notices.append(
            say(
                "sites.left_out",
                "{place}: these sites were left out: {sites}.",
                place=table.place,
                sites=whole_list(left_out),
            )
        )
    return {fold(site.name): site for site in sites}
