"""The simulation study still runs. Its findings take too long for a test: `make study` gives them."""

import numpy as np
import pytest

from perf.study import report, tuning


@pytest.mark.parametrize("name", ["One weak CU", "Sgen known"])
def test_the_report_and_the_tuning_assess_a_series_alike(name):
    scenario = report.SCENARIOS[name]
    reported, tuned = report.both_methods(scenario, 2, seed=1)[1, 0], tuning.all_versions(scenario, 2, seed=1)[0]
    assert np.log(tuned) == pytest.approx(np.log(reported), abs=0.3)
