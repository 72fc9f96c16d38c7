"""What can be projected. It is known from the settings, before anything is sampled."""

from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, parts_of
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.recruitment.support import SIMULATED, Use

PROJECTION = Use(
    say("use.projection", "A projection"),
    needs=Feature.CURVE,
    supports=SIMULATED,
)


def require_projectable(smu: Smu, settings: BenchmarkSettings | None) -> None:
    """Raise CannotError if the toolkit cannot project this benchmark, or for None a user's own draws."""
    Population.counted(smu).require_one_calendar()
    if settings is not None:
        PROJECTION.require(part.model for part in parts_of(settings))


def benchmarks_to_project(settings: Settings) -> dict[str, BenchmarkSettings]:
    """Those whose method can have a curve, or that an average names."""
    assert settings.projection is not None
    averaged = {name for weights in settings.projection.averages.values() for name in weights}
    return {
        name: each
        for name, each in settings.benchmarks.items()
        if name in averaged or any(Feature.CURVE in part.model or part.method == "habitat" for part in parts_of(each))
    }


def worth_fitting(smu: Smu) -> dict[str, BenchmarkSettings]:
    """The benchmarks that a run for projections alone needs. It is an InputError if all would be refused."""
    asked: list[tuple[str, BenchmarkSettings | None]] = [(name, None) for name in smu.draws]
    for settings in (smu.settings, *smu.scenarios.values()):
        asked += benchmarks_to_project(settings).items()
    refusals: list[tuple[str, Message]] = []
    wanted = {}
    for name, each in asked:
        try:
            require_projectable(smu, each)
        except CannotError as error:
            refusals.append((name, error.reason))
        else:
            if each is not None and each == smu.settings.benchmarks[name]:
                wanted[name] = each
    if asked and len(refusals) == len(asked):
        problems = [f"{smu.source}, benchmarks.{name}: it cannot be projected. {reason}" for name, reason in refusals]
        raise InputError(*dict.fromkeys(problems))
    return wanted
