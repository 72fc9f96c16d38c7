"""The study of the decision still runs, and scores as it says. Its findings take too long for a test."""

from dataclasses import replace

import numpy as np
from pytest import approx
from support import ricker_sgen

from perf.study.decision import report
from perf.study.decision.assessing import MODELS, Outcome, assess
from perf.study.decision.running import outcomes
from perf.study.decision.scores import Record
from perf.study.decision.world import simulate, world


def test_with_little_noise_the_toolkit_finds_the_simulators_sgen():
    conditions = replace(world(1).conditions, years=100, phi=0.0, decline=0.0, count_cv=0.0, rates=(0.1, 0.6))
    conditions = replace(conditions, sigma=conditions.sigma / 10)
    smu = simulate(conditions, np.random.default_rng(1))
    assert smu.sgen == approx(list(map(ricker_sgen, conditions.log_alpha, 1 / conditions.smax)))
    assert np.array(assess(smu, MODELS["posterior"](smu), 1).sgen)[:, 0] == approx(smu.sgen, rel=0.1)


def test_the_scores_count_what_they_name():
    below, above = (next(each for each in map(world, range(50)) if each.is_red.any() == side) for side in (True, False))

    def said(smu, status, p_below, times):
        return Outcome(status, p_below, ["amber"] * len(smu.sgen), np.outer(smu.sgen, times).tolist())

    answers = [said(below, "above", 0.2, [0.5, 0.4, 0.9]), said(below, "below", None, [0.5, 0.1, 2])]
    answers += [said(above, "unknown", None, [np.nan] * 3), said(above, "above", 0.0, [np.nan] * 3)]
    record = Record.of([below, below, above, above], answers)
    assert (record.missed(), record.false_alarms(), record.unknown(), record.red_missed()) == (0.5, 0, 0.25, 1)
    assert [record.brier(), record.error(), record.coverage()] == approx([(0.64 + 0.25) / 4, -0.5, 0.5])


def test_a_stopped_run_goes_on_and_is_drawn(tmp_path):
    first, both = outcomes(tmp_path, "percentile", [1]), outcomes(tmp_path, "percentile", [1, 2])
    assert both[:1] == first and len((tmp_path / "percentile.jsonl").read_text(encoding="utf-8").splitlines()) == 2
    report.calibration({"percentile": Record.of([world(1), world(2)], both)}, tmp_path / "calibration.png")
    assert (tmp_path / "calibration.png").stat().st_size
