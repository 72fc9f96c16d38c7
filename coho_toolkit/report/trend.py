"""The trend of spawners, in a sentence."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import first_row, groups
from coho_toolkit.report.language import Language

GENERATIONS = 3


def trend(declared: Declared, t: Language) -> Iterator[str]:
    """The latest generational mean against that of three generations before; CU by CU where gaps leave no total."""
    total = declared.results["aggregate"]
    change = _change(total, declared.year, declared.generation)
    if change is not None:
        then, before, now = change
        words = t("Total spawners were {0} over the last generation", t.fish(now))
        if now >= before:
            yield t("{0}, up {1} from the generation that ended in {2}.", words, t.percent(now / before - 1), then)
        else:
            yield t("{0}, down {1} from the generation that ended in {2}.", words, t.percent(1 - now / before), then)
        return
    by_cu = [_change(part, part["year"][-1], declared.generation) for _, part in groups(declared.cus, "unit")]
    known = [each for each in by_cu if each is not None]
    if not known:
        yield t("The counts are too few to compare the last generation with an earlier one.")
        return
    fallen = sum(now < before for _, before, now in known)
    yield t(
        "There is no total to compare. Spawners fell over the last {0} generations or fewer in {1} of the {2} CUs that have the counts.",
        GENERATIONS,
        fallen,
        len(known),
    )


def _change(series: pl.DataFrame, year: int, generation: int) -> tuple[int, float, float] | None:
    """The earlier year, its generational mean and the latest. A short or gappy series looks back less far."""
    now = first_row(series, year=year)
    if now is None or now["generational_mean"] is None:
        return None
    for back in range(GENERATIONS, 0, -1):
        before = first_row(series, year=year - back * generation)
        if before and before["generational_mean"]:
            return before["year"], before["generational_mean"], now["generational_mean"]
    return None
