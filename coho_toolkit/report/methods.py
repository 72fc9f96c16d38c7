"""The methods in a paragraph, written from the settings that were used."""

from collections.abc import Iterator, Mapping
from typing import Any

from coho_toolkit.messages import phrase
from coho_toolkit.report.blocks import Block, Paragraph
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.language import Language
from coho_toolkit.report.priors import prior_sentences
from coho_toolkit.status.tree import CRITICAL_ABUNDANCE

Keys = Mapping[str, Any]  # a table of smu.toml, with its defaults

_CURVES = {
    "ricker": phrase("Ricker"),
    "beverton_holt": phrase("Beverton-Holt"),
    "deriso": phrase("Deriso"),
    "hockey_stick": phrase("hockey-stick"),
    "power": phrase("power"),
    "density_independent": phrase("density-independent"),
}
_POINTS = {"sgen": phrase("Sgen"), "smsy": phrase("Smsy"), "smax": phrase("Smax"), "srep": phrase("Srep")}
_ESTIMATORS = {
    "mle": phrase("Estimates are posterior modes, and limits come from the posterior."),
    "posterior": phrase("Estimates are posterior medians."),
    "posterior_mean": phrase("Estimates come from the posterior means of the parameters."),
}


def methods(declared: Declared, t: Language) -> Iterator[Block]:
    settings = declared.results.record["settings"]
    name, words = declared.units["benchmark"][0], []
    if benchmark := settings.get("benchmarks", {}).get(name):
        words += [*_benchmark(declared, benchmark, t), *prior_sentences(declared.results, name, t)]
    words += _status(declared, settings, t)
    yield Paragraph(t("Methods: {0}", " ".join(words)))


def _benchmark(declared: Declared, keys: Keys, t: Language) -> Iterator[str]:
    match keys["method"]:
        case "mixed":
            for part in keys["parts"]:
                yield t("For {0}: {1}", ", ".join(part["cus"]), " ".join(_benchmark(declared, part, t)))
        case "stock_recruit" | "state_space":
            yield from _fit(declared, keys, t)
        case "habitat":
            yield t(
                "Sgen (the lower benchmark) and 80% of Smsy (the upper) come from a Ricker curve with an assumed productivity, and a capacity from habitat."
            )
        case "percentile":
            yield from _percentile(keys, t)
        case "distribution":
            yield t(
                "A CU is above its benchmark when at least {0} of its sub-populations have more than {1} spawners.",
                t.percent(keys["share"]),
                t.exact_fish(keys["threshold"]),
            )
        case "fixed":
            yield t("The benchmarks were given as numbers.")


def _fit(declared: Declared, keys: Keys, t: Language) -> Iterator[str]:
    if keys["method"] == "state_space":
        yield t("An age-structured state-space Ricker model, with error in the counts, was fitted to each CU.")
    else:
        yield t("A {0} stock-recruit curve was fitted to each CU's broods.", t(_CURVES[keys["curve"]]))
    if keys.get("hierarchical"):
        yield t("The CUs' productivities come from one distribution.")
    if keys.get("depensation"):
        yield t("The curve has depensation.")
    if "gamma" in declared.benchmarks["quantity"]:
        yield t("Productivity follows marine survival.")
    if keys.get("covariates"):
        yield t("Productivity follows these covariates: {0}.", ", ".join(keys["covariates"]))
    if keys["productivity"] == "random_walk":
        yield t("Productivity changes as a random walk.")
    if keys["productivity"] == "regimes":
        yield t("Productivity switches between two regimes.")
    if years := keys.get("productivity_years"):
        yield t("Benchmarks use the productivity of {0} to {1}.", *years)
    yield t("Residuals are autocorrelated, AR(1).") if keys["residuals"] == "ar1" else t("Residuals are independent.")
    if keys["bias_correction"]:
        yield t("The curve is that of mean recruits (with the log-normal bias correction).")
    else:
        yield t("The curve is that of median recruits (with no log-normal bias correction).")
    yield t(_ESTIMATORS[keys["estimator"]])
    yield t("The lower benchmark is {0}, and the upper is {1}.", _rule(keys["lower"], t), _rule(keys["upper"], t))


def _rule(rule: Mapping[str, float], t: Language) -> str:
    ((point, fraction),) = rule.items()
    return t(_POINTS[point]) if fraction == 1 else t("{0} of {1}", t.level(fraction), t(_POINTS[point]))


def _percentile(keys: Keys, t: Language) -> Iterator[str]:
    if keys.get("lower") is None:
        yield t("The benchmarks are percentiles of each CU's counts, chosen by its productivity and harvest rate.")
    else:
        yield t("The lower benchmark is a percentile of each CU's counts: {0}.", _by_cu(keys["lower"], t))
    if keys.get("upper") is not None:
        yield t("The upper benchmark is a percentile too: {0}.", _by_cu(keys["upper"], t))
    if keys.get("years"):
        yield t("They use the counts of {0} to {1}.", *keys["years"])
    if keys.get("earlier_years_only"):
        yield t("Each year is judged by earlier years only.")


def _by_cu(value: float | Mapping[str, float], t: Language) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{t.number(each)} ({cu})" for cu, each in value.items())
    return t.number(value)


def _status(declared: Declared, settings: Keys, t: Language) -> Iterator[str]:
    if declared.judges_single_years:
        yield t("The generational mean is each year's own count of spawners.")
    else:
        yield t("A generational mean is the geometric mean of spawners over {0} years.", declared.generation)
    if declared.units["method"][0] == "rapid":
        yield t("Rapid status follows the decision tree of Res. Doc. 2023/010, on abundance and its trends.")
        if declared.units["absolute_abundance"].count():
            yield t("Where counts are absolute, a CU under {0} spawners is red.", t.exact_fish(CRITICAL_ABUNDANCE))
    else:
        yield t("A CU is red when its generational mean is not above its lower benchmark.")
    if declared.basis.by_cu_status:
        yield t("The SMU is below its LRP when any CU is red.")
    else:
        yield t(
            "The LRP is the total of spawners at which the CUs are above their lower benchmarks with a probability of {0}.",
            t.number(declared.basis.probability),
        )
    if settings.get("status", {}).get("expert"):
        yield t("Some statuses were set by experts.")
