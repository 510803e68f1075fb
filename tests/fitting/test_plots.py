import numpy as np
import pytest
import wearout as wo

from tests.fitting.reference import TRUE, sample


@pytest.mark.parametrize("kinds", [(), ("entry",), ("entry", "last_ok")], ids=str)
@pytest.mark.parametrize("name", ["weibull", "normal", "loglogistic"])
def test_the_points_of_a_large_sample_lie_on_the_law(ax, name, kinds):
    found = wo.fit(**sample(name, TRUE[name], 2500, 0, kinds), law=name)
    ages, shares = found.plot(ax).lines[1].get_data()
    assert shares == pytest.approx(found.law.cdf(ages), abs=0.05)
    ax.figure.draw_without_rendering()
    assert ax.get_ylim()[0] < shares.min() < shares.max() < ax.get_ylim()[1]


def test_a_weibull_is_straight_on_its_paper(ax):
    wo.fit([500, 600, 700, 800], law="weibull3", method="rry").plot(ax)
    x, y = ax.transData.transform(ax.lines[0].get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(1, abs=1e-9)


def test_a_bound_and_a_step_curve_are_drawn(ax):
    assert wo.fit([5, 9], False, shape=2, confidence=0.9).plot(ax).lines[0].get_label() == "Weibull bound"
    ax.clear()
    assert list(wo.kaplan_meier([2, 3, 5], [1, 1, 0]).plot(ax).lines[0].get_xdata()) == [0, 2, 3, 5]
    with pytest.raises(wo.InputError, match="group"):
        wo.fit([[1, 2], [3, 5]]).plot(ax)
