"""The Open-PSA reader."""

import io

import numpy as np
import pytest
import wearout as wo
from numpy.testing import assert_allclose
from wearout.systems import open_psa

from tests.support import ROOT

COOLING = (ROOT / "examples" / "cooling.xml").read_text("utf-8")


def read(text, **options):
    return wo.FaultTree.from_open_psa(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def by_hand(t, overhaul=False):
    a, b, power = -np.expm1(-np.array([1.2e-4, 1.5e-4, 4e-6]) * t)
    return 1 - (1 - power) * (1 - a * (1 if overhaul else b)) * 0.999 * (1 - 3e-4 + 2e-6)


def test_gates_house_events_and_both_kinds_of_probability():
    assert_allclose(read(COOLING).probability([0, 720]), [by_hand(0), by_hand(720)], rtol=1e-12)
    assert_allclose(read(COOLING.replace('"false"', '"true"')).probability(720), by_hand(720, True), rtol=1e-12)
    fixed = COOLING.replace("<system-mission-time/>", '<int value="720"/>').replace("<basic-event", "<event")
    assert_allclose(read(fixed).probability(), by_hand(720), rtol=1e-12)
    assert_allclose(read(COOLING, top="false-trip").probability(), 3e-4 - 2e-6, rtol=1e-12)
    assert read(COOLING.replace("UTF-8", "UTF-16").encode("utf-16")) == read(COOLING)
    assert "電源" in read(COOLING.replace("UTF-8", "Shift_JIS").replace("power", "電源").encode("shift_jis")).events


def test_nesting_needs_no_stack():
    deep = "<or>" * 20_000 + '<basic-event name="strainer"/>' + "</or>" * 20_000
    assert_allclose(read(COOLING.replace('<basic-event name="strainer"/>', deep)).probability(9), by_hand(9), 1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<opsa-mef>", '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><opsa-mef>', "line 2: <!DOCTYPE>.*entity"),
        ('<basic-event name="sensor-1"/>', '<gate name="no-cooling"/>', 'cycle, "no-cooling" > "false-trip" > "no-c'),
        ('<basic-event name="sensor-1"/>', '<basic-event name="x"/>', 'line 20: the basic-event "x" is not defined'),
        ('<basic-event name="sensor-1"/>', '<gate name="sensor-1"/>', "used as a gate, but defined as a basic-event"),
        ('<basic-event name="sensor-1"/>', "<inhibit/>", "<inhibit> is not supported in <atleast>"),
        ('<basic-event name="sensor-1"/>', "<and/>", "<and> has no inputs"),
        ('<basic-event name="sensor-1"/>', "<gate/>", "<gate> has no name"),
        ("<model-data>", "<define-event-tree/><model-data>", "<define-event-tree> is not supported"),
        ("<model-data>", "<define-substitution/><model-data>", "<define-substitution> is not supported"),
        ("opsa-mef>", "html>", "<html> is not supported as the root"),
        ('<float value="0.001"/>', "<histogram/>", "<histogram> is not supported"),
        ('<float value="0.001"/>', "<Weibull/>", "<Weibull> must have a scale"),
        ('<float value="0.001"/>', '<parameter name="p"/>', 'the parameter "p" is not defined'),
        ('<float value="0.001"/>', '<not><basic-event name="power"/></not>', "<basic-event> is not supported in <not>"),
        ('<float value="0.001"/>', '<div><int value="1"/><int value="0"/></div>', '"strainer" comes to inf'),
        ("<model-data>", '<model-data><define-parameter name="p"><parameter name="p"/></define-parameter>', "a cycle"),
        ('<float value="0.001"/>', "", '"strainer" must have one probability'),
        ('"0.001"', '"0,001"', '"0,001". It must be a probability'),
        ('"0.001"', '"nan"', '"nan". It must be a probability'),
        ('"4e-6"', '"-1"', "0 or more"),
        ("<system-mission-time/>", "", "must have a rate"),
        ("<system-mission-time/>", '<system-mission-time unit="years"/>', "unit"),
        ('min="2"', 'min="4"', "from 1 to 3"),
        ('min="2"', 'min="1.5"', "from 1 to 3"),
        ('"false"', '"maybe"', "true or false"),
        ('name="sensor-3">', 'name="sensor-2">', '"sensor-2" is defined on line'),
        ('<gate name="false-trip"/>', "", 'several top gates: "no-cooling" and "false-trip"'),
        ("</opsa-mef>", "", "not well-formed"),
        ("UTF-8", "Klingon", "Save it as UTF-8"),
        (COOLING, "<opsa-mef/>", "no gate"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused_by_name(old, new, message):
    with pytest.raises(wo.InputError, match=message):
        read(COOLING.replace(old, new))


def test_a_file_past_a_limit_is_refused(monkeypatch):
    with pytest.raises(wo.InputError, match="limit of 32 MiB"):
        read(b" " * (2**25 + 1))
    monkeypatch.setattr(open_psa, "MOST_ELEMENTS", 20)
    with pytest.raises(wo.InputError, match="limit of 20 elements"):
        read(COOLING)
