"""The HTML report."""

import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
import wearout as wo
from wearout.report import page

from tests.support import LINERS

COSTS = {"preventive_cost": 20_000.0, "failure_cost": 80_000.0}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def written(records, path, costs=COSTS, **settings):
    wo.plan(records, **costs, resamples=100, **settings).report(path / "plan.html")
    return Page(path / "plan.html")


def test_the_page_is_self_contained_and_leads_with_the_recommendation(tmp_path):
    report = written(wo.read_records(LINERS), tmp_path, current_interval=10_000)
    parts = [
        "Replace each part at an age of 14,396 h",
        "Probability plot",
        "Hazard",
        "Cost of each",
        "Warnings",
        "Assum",
    ]
    places = [report.text.index(part) for part in parts]
    assert places == sorted(places)
    assert len(report.links) == 3
    for link in report.links:
        kind, _, image = link.partition(",")
        assert kind == "data:image/svg+xml;base64"
        assert ElementTree.fromstring(base64.b64decode(image)).tag.endswith("svg")


def test_groups_are_ranked_and_users_text_stays_text(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_SECTIONS", 2)
    shapes = {"<script>alert(1)</script>": 2, "$\\frac$ {{ 1 + 1 }}": 5, '"><b>': 0.7}
    random = np.random.default_rng(1)
    table = {
        "<i>": np.repeat(list(shapes), 50),
        "hours": np.concatenate([random.weibull(k, 50) for k in shapes.values()]),
    }
    table = {"<i>": [*table["<i>"], "<u>no fit"], "hours": [*table["hours"], 1.0]}
    report = written(wo.read_records(table, by="<i>"), tmp_path)
    assert "<u>no fit" in report.text
    assert not {"script", "i", "u"} & set(report.tags)
    ranking = report.text.partition("Groups by saving")[2]
    assert sorted(shapes, key=ranking.index) == sorted(shapes, key=shapes.get, reverse=True)
    assert report.tags.count("img") == 7


@pytest.mark.parametrize("shape", [0.7, 3.0])
def test_calendar_policies_are_drawn(tmp_path, shape):
    records = wo.read_records({"hours": [40, 90, 130]})
    assert "Modified block" in written(records, tmp_path, COSTS | {"visit_cost": 2e3}, shape=shape).text


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ({"hours": [1, 3, 10, 90, 700, 4000]}, {}),
        ({"hours": [100, 200], "status": ["S", "S"]}, {"shape": 2.0}),
        ({"lower": [0, 1, 2, 3], "upper": [1, 2, 3, None], "count": [4, 5, 9, 80]}, {"law": "lognormal"}),
    ],
)
def test_awkward_fits_are_drawn(tmp_path, table, settings):
    report = written(wo.read_records(table), tmp_path, COSTS | {"repair_cost": 5e4}, **settings)
    pictures = [base64.b64decode(link.partition(",")[2]).decode() for link in report.links]
    for picture, axis in zip(pictures, ["Share failed", "Failures per", "Cost per"], strict=True):
        assert axis in picture
        # Grid lines are grey, so a coloured line within the axes is a curve.
        assert re.search(r'<path d="M [^"]*L [^"]*" clip-path="[^"]*" style="[^"]*stroke: #(1f5f99|1f77b4)', picture)
        assert not re.search(r"\b(nan|inf)\b", picture)
    assert not re.search(r"\b(nan|inf|None)\b", report.text)


def test_a_notebook_shows_what_was_read_and_not_the_source_of_a_page():
    records = wo.read_records({"<i>hours": [40, 90, 130]}, time="<i>hours")
    assert "time = &quot;&lt;i&gt;hours" in records._repr_html_()
    text = wo.plan(records, **COSTS, resamples=0).report()
    assert text.startswith("<!DOCTYPE html>")
    assert len(repr(text)) < 80


def test_like_parts_of_one_asset_share_a_row_and_every_part_is_counted():
    printed = " ".join(str(wo.plan(LINERS, **COSTS, resamples=0)).split())
    shown = re.findall(r" (?:overdue by|in) [\d,]+ h (\d+)", printed)
    assert "301 18,800 h overdue by 4,404 h 13 " in printed
    assert sum(map(int, shown)) + int(re.search(r"Not shown: (\d+) later", printed)[1]) == 240
