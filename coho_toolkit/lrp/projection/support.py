"""What the toolkit cannot project, whatever the data. It is known from the settings, before anything is sampled."""

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.lines import TWO_LINES
from coho_toolkit.inputs.series import shared_line
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, Habitat, StockRecruit, parts_of
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu

_OWN_LIMIT = "That is a limit of the toolkit, not of your data."
_CURE = "Use a stock_recruit benchmark, or a habitat one with sigma."


def why_lines_differ(smu: Smu) -> str | None:
    if len(smu.spawners.lines) > 1:
        return TWO_LINES
    if smu.spawners.lines and not shared_line(smu.spawners.units):
        return f"A pink line cannot be simulated beside CUs that spawn every year. {_OWN_LIMIT}"
    return None


def why_unsupported(smu: Smu, settings: BenchmarkSettings) -> str | None:
    for part in parts_of(settings):
        if isinstance(part, StockRecruit):
            if options := part.uses("curve", "depensation", "residuals", "productivity"):
                return f"The operating model is a plain Ricker curve, and cannot use {options}. {_OWN_LIMIT}"
        elif not isinstance(part, Habitat) or part.sigma is None:
            return f"A {part.method} benchmark like this one has no stock-recruit parameters to project. {_CURE}"
    return why_lines_differ(smu)


def benchmarks_to_project(settings: Settings) -> dict[str, BenchmarkSettings]:
    """Those that have a curve, or that an average names."""
    assert settings.projection is not None
    averaged = {name for weights in settings.projection.averages.values() for name in weights}
    return {
        name: each
        for name, each in settings.benchmarks.items()
        if name in averaged or any(isinstance(part, StockRecruit | Habitat) for part in parts_of(each))
    }


def require_something_to_project(smu: Smu) -> None:
    """Stop a run that is for projections alone, if all of them would be refused."""
    refusals = [(name, why_lines_differ(smu)) for name in smu.draws]
    for settings in (smu.settings, *smu.scenarios.values()):
        refusals += [(name, why_unsupported(smu, each)) for name, each in benchmarks_to_project(settings).items()]
    if refusals and all(reason for _, reason in refusals):
        problems = [f"{smu.source}, benchmarks.{name}: it cannot be projected. {reason}" for name, reason in refusals]
        raise InputError(*dict.fromkeys(problems))
