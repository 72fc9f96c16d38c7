"""Regional indices of marine survival and exploitation, from indicator stocks (Res. Doc. 2014/089, section 2.5.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from statistics import fmean

from coho_toolkit.errors import Problems
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.regional import Index, Meta
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.text import did_you_mean, fold, spans

ByYear = dict[int, float]  # by brood year
Stocks = Mapping[str, ByYear]

_SPELLINGS = {**SPELLINGS, "stock": ("stock population indicator", "stream"), "brood_year": ("broodyear broodyr by",)}


@dataclass(frozen=True)
class RegionalIndex:
    survival: ByYear
    basis: dict[int, str]  # where each year's survival comes from: wild, hatchery or reference
    exploitation: ByYear


def read_indices(meta: Meta, source: str, reading: Reading) -> dict[str, RegionalIndex]:
    problems = Problems()
    stocks: dict[str, Stocks] = {"survival": {}, "exploitation": {}}
    for role, file in (("survival", meta.survival), ("exploitation", meta.exploitation)):
        with problems.gathering():
            stocks[role] = _read_stocks(file, role, reading) if file else {}
    problems.raise_any()
    for name, index in meta.indices.items():
        _check_names(index, meta.indices, stocks, f"{source}, meta.indices.{name}", problems)
    problems.raise_any()
    indices = {}
    for name, index in meta.indices.items():
        survival, basis = _wild_survival(index, meta.indices, stocks["survival"])
        if impossible := [year for year, value in survival.items() if value > 1]:
            problems.add(
                f"{source}, meta.indices.{name}: survival is above 1 in {spans(impossible)}. Check its ratios."
            )
        indices[name] = RegionalIndex(survival, basis, _yearly_mean(stocks["exploitation"], index.exploitation))
    problems.raise_any()
    return indices


def _read_stocks(source: TableFile, role: str, reading: Reading) -> Stocks:
    table = read_table(source, Roles(("stock", "brood_year", role), spellings=_SPELLINGS), reading)
    table.require("stock", "brood_year", role)
    names, years = table.names("stock"), table.years("brood_year").tolist()
    rates = table.numbers(role, proportion=True).tolist()
    table.refuse_repeats(list(zip(names, years, strict=True)), "Give each brood of a stock one row.")
    table.problems.raise_any()
    stocks: dict[str, ByYear] = {name: {} for name in names}
    for name, year, rate in zip(names, years, rates, strict=True):
        if not isnan(rate):
            stocks[name][year] = rate
    return stocks


def _check_names(
    index: Index, indices: Mapping[str, Index], stocks: Mapping[str, Stocks], place: str, problems: Problems
) -> None:
    for key, role in (("wild", "survival"), ("hatchery", "survival"), ("exploitation", "exploitation")):
        for name in getattr(index, key):
            if not stocks[role]:
                problems.add(f'{place}.{key}: there are no data for it. Add [meta.{role}] with file = "NAME.csv".')
            elif fold(name) not in map(fold, stocks[role]):
                problems.add(f'{place}.{key}: "{name}" is not in the {role} file. {did_you_mean(name, stocks[role])}')
    if index.reference is None:
        return
    if (reference := indices.get(index.reference)) is None:
        problems.add(f'{place}.reference: no index is "{index.reference}". {did_you_mean(index.reference, indices)}')
    elif reference.reference is not None:
        problems.add(f"{place}.reference: that index has a reference itself. Name one that has none.")
    elif index.hatchery and index.wild_to_hatchery is None and not (reference.wild and reference.hatchery):
        problems.add(f"{place}.reference: that index gives no ratio. Give it both wild and hatchery stocks.")


def _yearly_mean(stocks: Stocks, names: Sequence[str]) -> ByYear:
    """The mean of those stocks that have a value in each year."""
    chosen = [series for name, series in stocks.items() if fold(name) in map(fold, names)]
    years = sorted({year for series in chosen for year in series})
    return {year: fmean(series[year] for series in chosen if year in series) for year in years}


def _wild_survival(index: Index, indices: Mapping[str, Index], stocks: Stocks) -> tuple[ByYear, dict[int, str]]:
    """Each year takes the most direct source that it has."""
    hatchery = _yearly_mean(stocks, index.hatchery)
    ratios: ByYear = {}
    borrowed: ByYear = {}
    if index.reference is not None:
        reference = indices[index.reference]
        wild, reared = _yearly_mean(stocks, reference.wild), _yearly_mean(stocks, reference.hatchery)
        ratios = {year: wild[year] / reared[year] for year in wild if reared.get(year)}
        if ratio := index.reference_ratio:
            borrowed = {year: ratio * value for year, value in _wild_survival(reference, indices, stocks)[0].items()}
    if index.wild_to_hatchery is not None:
        ratios = dict.fromkeys(hatchery, index.wild_to_hatchery) | ratios
    sources = {
        "reference": borrowed,
        "hatchery": {year: value * ratios[year] for year, value in hatchery.items() if year in ratios},
        "wild": _yearly_mean(stocks, index.wild),
    }
    basis = {year: source for source, series in sources.items() for year in series}
    return {year: sources[basis[year]][year] for year in sorted(basis)}, basis
