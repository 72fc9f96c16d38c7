"""One scenario's share of the result tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from coho_toolkit.arrays import evenly
from coho_toolkit.inputs.settings.outlook import NO_FISHING
from coho_toolkit.report.frames import distinct, rows, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

MOST_SCENARIOS = 6


@dataclass(frozen=True)
class Shown:
    results: Results
    row: dict[str, Any]  # of outlook_scenarios.csv

    @property
    def name(self) -> str:
        return str(self.row["scenario"])

    @property
    def is_alone(self) -> bool:
        return self.results["outlook_scenarios"].height == 1

    def table(self, name: str, **values: Any) -> pl.DataFrame:
        return where(self.results[name], scenario=self.name, **values)

    @cached_property
    def rules(self) -> list[str]:
        """Led by no fishing."""
        return distinct(self.table("rebuilding"), "rule")

    @cached_property
    def cus(self) -> list[str]:
        return distinct(self.table("rebuilding").drop_nulls("cu"), "cu")

    @cached_property
    def years(self) -> list[int]:
        return distinct(self.table("outlook_status", rule=NO_FISHING, cu=None), "year")

    @cached_property
    def _built_in(self) -> dict[tuple[str, str], dict[str, Any]]:
        return {(row["rule"], row["measure"]): row for row in rows(self.table("performance", built_in=True))}

    def estimate(self, rule: str, measure: str) -> float | None:
        """Of a built-in measure."""
        return self._built_in.get((rule, measure), {}).get("estimate")

    def chances(self, rule: str) -> list[float | None]:
        """Those of being above the LRP, by year."""
        return self.table("outlook_status", rule=rule, cu=None)["p_above"].to_list()

    def some_rules(self, most: int) -> list[str]:
        """No fishing, and others spread through the list."""
        first, *others = self.rules
        return [first, *(others if len(others) < most else [others[place] for place in evenly(len(others), most - 1)])]

    def titled(self, words: str, t: Language) -> str:
        return words if self.is_alone else t('Scenario "{0}". {1}', self.name, words)


def shown_scenarios(results: Results) -> list[Shown]:
    return [Shown(results, row) for row in rows(results["outlook_scenarios"].head(MOST_SCENARIOS))]


def rule_label(rule: str, t: Language) -> str:
    return t("No fishing") if rule == NO_FISHING else rule
