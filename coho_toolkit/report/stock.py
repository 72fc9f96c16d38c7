"""Stock structure and data: the CUs, and the counts that each has."""

import polars as pl

from coho_toolkit.report.blocks import Block, Cell, Paragraph, Section, Table
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import groups, where, with_unit
from coho_toolkit.report.language import Language


def stock(declared: Declared, t: Language) -> Section:
    record, cus = declared.results.record, declared.cus
    count = cus["unit"].n_unique()
    words = [
        t("This stock management unit (SMU) is a single CU.")
        if count == 1
        else t("This stock management unit (SMU) holds {0} CUs.", count),
        t("The counts run from {0} to {1}.", cus["year"].min(), declared.year),
        t("They were read from {0}.", ", ".join(name for name in record["inputs"] if not name.endswith(".toml"))),
    ]
    if not declared.judges_single_years:
        words.append(t("A generation is {0} years.", declared.generation))
    headings = [t("CU"), t("Years"), t("Counts"), t("Gaps"), t("Lowest"), t("Median"), t("Highest"), t("Broods fitted")]
    cells = [_row(declared, unit, part, t) for unit, part in groups(declared.units, "unit")]
    blocks: list[Block] = [Paragraph(" ".join(words)), Table(t("The counts of spawners"), headings, cells)]
    return Section(t("Stock structure and data"), blocks)


def _row(declared: Declared, unit: str, statuses: pl.DataFrame, t: Language) -> list[Cell]:
    """Gaps are the years with no count since the first that has one."""
    counted = statuses.drop_nulls("spawners").filter(~pl.col("estimated").fill_null(False))
    if not counted.height:
        return [unit, "", "0", "", "", "", "", ""]
    first, last = counted["year"][0], counted["year"][-1]
    gaps = statuses.filter(pl.col("year") >= first).height - counted.height
    modelled = where(with_unit(declared.results["abundance"]), benchmark=statuses["benchmark"][0], unit=unit)
    spawners = where(modelled, quantity="spawners")["observed"] if modelled.height else counted["spawners"]
    fitted = where(with_unit(declared.results["recruitment_fit"]), benchmark=statuses["benchmark"][0], unit=unit)
    return [
        unit,
        f"{first}\N{EN DASH}{last}",
        str(counted.height),
        str(gaps or ""),
        *(t.fish(spawners.quantile(share, "linear")) for share in (0, 0.5, 1)),
        str(fitted.height or ""),
    ]
