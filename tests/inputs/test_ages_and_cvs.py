"""Age samples and the CVs of counts, from smu.toml and its files."""

import numpy as np
import pytest

import coho_toolkit as coho

SPAWNERS = "cu,year,spawners\nA,2000,10\nA,2001,20\nB,2000,30\nB,2001,40\n"
STREAMS = "cu,subpopulation,site,year,spawners,spawners_cv\nA,x,p,2000,30,0.1\nA,x,q,2000,20,20%\nA,y,r,2000,50,0.24\n"


def load(folder, spawners=SPAWNERS, ages=None, **keys):
    (folder / "smu.toml").write_text('name = "S"\ngeneration = 4\n[rapid_status]\n[spawners]\nfile = "s.csv"\n')
    (folder / "s.csv").write_text(spawners)
    if ages:
        (folder / "a.csv").write_text(ages)
        keys["ages__file"] = "a.csv"
    return coho.load_smu(folder, {key.replace("__", "."): value for key, value in keys.items()})


def test_the_variances_of_streams_add_up(tmp_path):
    smu = load(tmp_path, STREAMS)  # SDs of 3, 4 and 12
    assert smu.subpopulations.spawners_cv[0] == pytest.approx([5 / 50, 12 / 50])
    assert smu.spawners.spawners_cv[0] == pytest.approx([13 / 100])


def test_a_key_is_the_cv_of_the_whole_cu(tmp_path):
    smu = load(tmp_path, STREAMS, spawners__columns={"spawners_cv": ""}, spawners__spawners_cv={"a": 0.3})
    assert smu.spawners.spawners_cv.tolist() == [[0.3]]


def test_counts_are_exact_unless_a_cv_is_given(tmp_path):
    assert not load(tmp_path).spawners.spawners_cv.any()


def test_an_empty_cv_is_not_taken_as_exact(tmp_path):
    spawners = "year,spawners,spawners_cv\n2000,10,0.1\n2001,10,\n2002,10,0.4\n2003,10,0\n"
    smu = load(tmp_path, spawners)
    assert smu.spawners.spawners_cv[:, 0] == pytest.approx([0.1, 0.4, 0.4, 0])
    assert any("spawners_cv is empty" in notice and "2001" in notice for notice in smu.notices)
    assert load(tmp_path, spawners, spawners__spawners_cv=0.2).spawners.spawners_cv[1, 0] == 0.2


def test_a_cv_in_percent_is_refused(tmp_path):
    with pytest.raises(coho.InputError, match=r"row 2.*15% is 0\.15"):
        load(tmp_path, "year,spawners,spawners_cv\n2000,10,15\n")


@pytest.mark.parametrize(
    "ages",
    [
        "year,age,count\n2001,4,50\n2000,3,10\n2000,4,40\n",
        "year,age,count,sample_size\n2000,3,100,50\n2000,4,400,50\n2001,4,7,50\n",
        "year,age,share,sample_size\n2000,3,20%,50\n2000,4,80%,50\n2001,4,1,50\n2002,4,,\n",
        "Return year,Age 3,Age 4,n\n2000,0.2,0.8,50\n2001,,1,50\n",
        "year,cu,3,4\n2000,B,10,40\n2001,B,0,50\n",
    ],
)
def test_every_layout_gives_the_same_samples(tmp_path, ages):
    samples = load(tmp_path, ages=ages).ages["B"]
    assert (samples.ages, samples.years.tolist()) == ((3, 4), [2000, 2001])
    np.testing.assert_allclose(samples.counts, [[10, 40], [0, 50]])


@pytest.mark.parametrize(
    ("ages", "fault"),
    [
        ("year,age3,age4\n2000,0.2,0.8\n", "effective sample size"),
        ("year,age2.1,age2.2\n2000,2,8\n", "more than one way"),
        ("year,age,count\n2000,old,8\n", "not an age"),
        ("year,age,count\n2000,3,8\n2000,3,9\n", "is repeated"),
        ("brood_year,age,count\n2000,3,8\n", "no column for year"),
        ("cu,year,age,count\nC,2000,3,8\n", '"C" is not among'),
        ("year,age,count,sample_size\n2000,3,8,10\n2000,4,9,20\n", "rows of this year differ"),
    ],
)
def test_ages_that_could_be_misread_are_refused(tmp_path, ages, fault):
    with pytest.raises(coho.InputError, match=fault):
        load(tmp_path, ages=ages)
