import numpy as np
import pandas as pd
import polars as pl
import pytest
import wearout as wo

from tests.fitting.reference import TRUE, sample


@pytest.mark.parametrize("kinds", [(), ("count", "entry"), ("entry", "last_ok")], ids=str)
@pytest.mark.parametrize("name", TRUE)
def test_groups_and_rows_give_exactly_what_each_gives_alone(name, kinds):
    samples = [sample(name, TRUE[name], 45, seed, kinds) for seed in range(1, 6)]
    alone = [wo.fit(**records, law=name) for records in samples]
    rows = {key: np.array([records[key] for records in samples]) for key in samples[0]}
    interleaved = {key: column.T.ravel() for key, column in rows.items()}
    for found in (wo.fit(**rows, law=name), wo.fit(**interleaved, law=name, by=np.tile(np.arange(5), 45))):
        assert [found.law[index] for index in range(5)] == [one.law for one in alone]
        assert list(found.aicc) == [one.aicc for one in alone]
        assert found.group(3).confidence_interval() == alone[3].confidence_interval()


@pytest.mark.parametrize("kinds", [(), ("count", "entry")], ids=str)
@pytest.mark.parametrize("name", ["weibull", "gompertz"])
def test_neighbours_of_other_sizes_change_nothing(name, kinds):
    sizes = np.random.default_rng(0).permutation([*range(40, 70), 127, 128, 129, 300])
    samples = [sample(name, TRUE[name], size, seed, kinds) for seed, size in enumerate(sizes)]
    columns = {key: np.concatenate([records[key] for records in samples]) for key in samples[0]}
    found = wo.fit(**columns, law=name, by=np.arange(len(sizes)).repeat(sizes))
    assert [found.law[index] for index in range(len(sizes))] == [wo.fit(**one, law=name).law for one in samples]


@pytest.mark.parametrize("kind", [object, str])
def test_labels_that_nearly_agree_stay_apart(kind):
    long = "pump station 12"
    labels = sorted(["", "a", "\0a", "aa", "š", "\1a", "泵", long, long + "3", long + "4", "x" + long[1:]])
    time = np.arange(1.0, 2 * len(labels) + 1)
    found = wo.fit(time, by=np.array(labels * 2, dtype=kind), law="exponential")
    assert list(found.groups) == labels
    assert found.law.mean() == pytest.approx(time.reshape(2, -1).mean(axis=0))


@pytest.mark.parametrize("name", TRUE)
def test_rows_of_counts_are_resamples(name):
    records = sample(name, TRUE[name], 80, 1, ("entry",))
    counts = np.random.default_rng(0).multinomial(80, np.full(80, 1 / 80), 4)
    found = wo.fit(**records, count=counts, law=name)
    for row, count in enumerate(counts):
        expanded = wo.fit(**{key: column.repeat(count) for key, column in records.items()}, law=name)
        assert found.law[row].parameters == pytest.approx(expanded.law.parameters, rel=1e-8)
        assert found.failures[row] == expanded.failures


@pytest.mark.parametrize("column", [list, np.array, pd.Series, pl.Series, pd.Categorical])
@pytest.mark.parametrize("labels", [["b", "a", "c"], [7, -3, 9], [10**12, 5, 10**15], [0.5, 0.25, 2.0]], ids=str)
@pytest.mark.parametrize(
    "order", [[0, 0, 0, 0, 1, 1, 1, 2, 2, 2], [0, 1, 2, 0, 1, 2, 0, 1, 2, 0]], ids=["runs", "mixed"]
)
def test_labels_of_any_kind_come_out_sorted(column, labels, order):
    time, order = np.arange(1.0, 11), np.array(order)
    found = wo.fit(time, by=column([labels[index] for index in order]), law="exponential")
    assert list(found.groups) == sorted(labels)
    assert found.law.mean() == pytest.approx([time[order == index].mean() for index in (1, 0, 2)])
    assert found.group(labels[0]).law == found.law[1]


def test_a_group_without_an_estimate_spoils_no_other():
    with pytest.warns(wo.WearoutWarning, match="2 of 3 groups .* group 'b'. There is no failure"):
        found = wo.fit([3, 5, 9, 4, 6, 7], [1, 1, 1, 0, 0, 1], by=list("aaabbc"))
    assert found.law[0] == wo.fit([3, 5, 9]).law
    assert list(found.status) == [wo.Status.OPTIMAL, wo.Status.INVALID, wo.Status.INVALID]
    assert np.isnan([found.law.shape[1:], found.confidence_interval()["scale"][0][1:]]).all()
    assert found.reason[0] == ""
    assert "one age" in found.reason[2]
    assert "2 have no estimate" in repr(found)
    assert found.to_frame().select("group", "failures", "status").row(1) == ("b", 0, "invalid")
    with pytest.raises(wo.NoEstimateError, match="no failure"):
        found.group("b")
    with pytest.raises(wo.InputError, match="no group 'z'"):
        found.group("z")


def test_each_group_may_have_its_own_known_shape():
    found = wo.fit([[3, 4], [3, 4]], shape=[1, 2])
    assert found.law.scale == pytest.approx([3.5, 12.5**0.5])


def test_auto_chooses_one_law_for_all_groups():
    time = wo.Lognormal([[1], [5], [9]], 0.8).rvs((3, 300), 1)
    found = wo.fit(time, law="auto")
    assert found.law.mu == pytest.approx(np.log(time).mean(axis=1))
    assert found.ranking["lognormal"] == pytest.approx(found.aicc.sum())
