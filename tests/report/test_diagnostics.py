"""The report's table of sampler checks, for a benchmark with several fits."""

import pytest
from support import pick, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks import stock_recruit
from coho_toolkit.engines.stan import FitError
from coho_toolkit.report.blocks import Badge
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.language import NOTHING, Language

SOUND = {"chains": 4, "warmup": 300, "draws": 1000}
CARELESS = {"chains": 2, "warmup": 200, "draws": 100, "adapt_delta": 0.05}


def mixed(folder, **sampling):
    parts = [{"cus": [cu], **ricker(sampling=each)["ricker"]} for cu, each in sampling.items()]
    benchmarks = {"both": {"method": "mixed", "parts": parts}}
    smu = write_smu(folder, {"A": [5000, 6000], "B": [5000, 6000]}, simulated_broods(), benchmarks=benchmarks)
    return coho.estimate_benchmarks(smu, engine="embedded")


def cells(results):
    table, *_ = diagnostics_table(results, Language(), "stock_recruit", "Checks")
    return dict(table.rows)


@pytest.mark.parametrize("sampling", [{"A": CARELESS, "B": SOUND}, {"A": SOUND, "B": CARELESS}], ids=["first", "last"])
def test_the_worst_fit_is_shown_wherever_it_comes(tmp_path, sampling):
    results = mixed(tmp_path, **sampling)
    shown = cells(results)
    for name, label, worst in (
        ("max_rhat", "Largest R-hat", max),
        ("min_ess", "Fewest effective draws", min),
        ("divergences", "Divergent transitions", max),
    ):
        checks = pick(results["diagnostics"], name=name)
        assert sorted(checks["passed"]) == [False, True]
        assert isinstance(shown[label], Badge)
        assert float(shown[label].text.split()[0].replace(",", "")) == pytest.approx(worst(checks["value"]), rel=0.01)


def test_a_fit_that_could_not_be_sampled_is_not_hidden_by_one_that_could(tmp_path, monkeypatch):
    fit_posterior = stock_recruit.fit_posterior

    def fail_for_a(data, seed, context):
        if "A" in data.names:
            raise FitError("the sampler could not start")
        return fit_posterior(data, seed, context)

    monkeypatch.setattr(stock_recruit, "fit_posterior", fail_for_a)
    assert cells(mixed(tmp_path, A=SOUND, B=SOUND))["Largest R-hat"] == Badge("below", f"{NOTHING} [1]: failed")
