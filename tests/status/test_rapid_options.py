"""Each key of [rapid_status], against metrics worked out here and nodes read off the published tree."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import gmean
from support import fixed, pick, shows, write_smu

import coho_toolkit as coho

COUNTS = np.array([90, 12, 55, 140, 71, 20, 33, 180, 64, 9, 41, 95, 38, 15, 22, 70, 17, 6, 30, 44]) * 1000.0


def rapid(folder, counts=COUNTS, benchmarks=None, smu_generation=4, **keys):
    """The rapid statuses of two CUs, A and B, that have the same counts."""
    spawners = dict.fromkeys("AB", counts)
    write_smu(folder, spawners, generation=smu_generation, benchmarks=benchmarks or {}, rapid_status=keys)
    return pick(coho.assess_status(folder)["cu_status"], method="rapid")


def latest(table, column):
    """The last year's value for A and for B."""
    return pick(table, year=table["year"].max())[column].to_list()


def smoothed(counts, generation=4):
    return np.array([gmean(counts[end - generation : end]) for end in range(generation, len(counts) + 1)])


def trend(recent, long_term):
    return round(100 * gmean(recent) / gmean(long_term))


def change(counts):
    """Percent, from end to end of the least-squares line of the logs."""
    years = np.arange(len(counts))
    line = np.exp(np.polyval(np.polyfit(years, np.log(counts), 1), years))
    return 100 * (line[-1] / line[0] - 1)


@shows("absolute_abundance")
def test_an_index_is_not_red_for_being_small(tmp_path):
    table = rapid(tmp_path, [1000] * 4, fixed(200, 500), absolute_abundance={"B": False})
    assert latest(table, "node") == [3, 36]
    assert latest(table, "absolute_abundance") == approx([1000, None])


@shows("relative_abundance")
def test_without_relative_abundance_the_trends_decide(tmp_path):
    table = rapid(tmp_path, [20_000] * 16, fixed(30_000, 50_000), relative_abundance={"B": False})
    assert latest(table, "node") == [19, 65]
    assert latest(table, "relative_abundance") == approx([20_000, None])


@shows("long_term_trend")
def test_without_a_long_term_trend_or_a_benchmark_a_cu_is_data_deficient(tmp_path):
    table = rapid(tmp_path, long_term_trend={"B": False})
    assert latest(table, "long_term_trend") == [trend(COUNTS[-4:], COUNTS), None]
    assert latest(table, "node") == [17, 16]


@shows("percent_change")
def test_a_steep_decline_is_red_only_where_percent_change_is_used(tmp_path):
    counts = [10_000] * 20 + list(400_000 * 0.8 ** np.arange(12))
    table = rapid(tmp_path, counts, percent_change={"B": False})
    assert latest(table, "percent_change") == approx([100 * (0.8**11 - 1), None])
    assert latest(table, "node") == [33, 65]


@shows("generation")
def test_a_cus_own_generation_sets_its_mean_and_both_trends(tmp_path):
    table = rapid(tmp_path, generation={"B": 5})
    assert latest(table, "generational_mean") == approx([gmean(COUNTS[-4:]), gmean(COUNTS[-5:])])
    assert latest(table, "long_term_trend") == [trend(COUNTS[-4:], COUNTS), trend(COUNTS[-5:], COUNTS)]
    assert latest(table, "percent_change") == approx([change(COUNTS[-12:]), change(COUNTS[-15:])])


@shows("long_term_min_years")
@pytest.mark.parametrize(("keys", "years"), [({}, 15), ({"long_term_min_years": 8}, 8)])
def test_the_long_term_trend_starts_once_there_are_enough_years(tmp_path, keys, years):
    trends = pick(rapid(tmp_path, **keys), cu="A")["long_term_trend"].to_list()
    assert trends[:years] == [None] * (years - 1) + [trend(COUNTS[years - 4 : years], COUNTS[:years])]


@shows("long_term_smooth")
def test_the_long_term_trend_can_be_of_the_smoothed_series(tmp_path):
    expected = [trend(COUNTS[-4:], COUNTS), trend(smoothed(COUNTS)[-4:], smoothed(COUNTS))]
    assert expected[0] != expected[1]
    assert latest(rapid(tmp_path, long_term_smooth={"B": True}), "long_term_trend") == expected


@shows("long_term_exclude_recent")
def test_the_long_term_mean_can_leave_out_the_latest_generation(tmp_path):
    table = rapid(tmp_path, long_term_exclude_recent=True)
    assert latest(table, "long_term_trend") == [trend(COUNTS[-4:], COUNTS[:-4])] * 2


@shows("change_generations", "change_extra_years")
@pytest.mark.parametrize(("keys", "years"), [({}, 12), ({"change_generations": 2}, 8), ({"change_extra_years": 1}, 13)])
def test_percent_change_covers_the_chosen_generations_and_extra_years(tmp_path, keys, years):
    assert latest(rapid(tmp_path, **keys), "percent_change") == approx([change(COUNTS[-years:])] * 2)


@shows("change_smooth")
def test_percent_change_can_be_of_the_smoothed_series(tmp_path):
    table = rapid(tmp_path, change_smooth={"B": True})
    assert latest(table, "percent_change") == approx([change(COUNTS[-12:]), change(smoothed(COUNTS)[-12:])])


@shows("dominant_year")
def test_a_cyclic_cu_compares_its_latest_dominant_year_with_the_benchmarks(tmp_path):
    """The last year of the 1989 line is 2017, with 6,000 spawners; the generational mean is 19,155."""
    table = rapid(tmp_path, benchmarks=fixed(18_000, 50_000), dominant_year={"B": 1989})
    assert latest(table, "relative_abundance") == approx([gmean(COUNTS[-4:]), 6000])
    assert latest(table, "node") == [37, 19]


@shows("line")
def test_a_pink_line_uses_the_counts_of_its_own_years_alone(tmp_path):
    table = rapid(tmp_path, smu_generation=2, line={"A": "even", "B": "odd"}, long_term_min_years=10)
    for cu, year, line in (("A", 2018, COUNTS[0::2]), ("B", 2019, COUNTS[1::2])):
        row = pick(table, cu=cu, year=year).select("absolute_abundance", "long_term_trend", "percent_change")
        assert row.rows() == [approx((line[-1], trend(line[-1:], line), change(line[-3:])))]
