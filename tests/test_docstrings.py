"""The reference is made of the docstrings, so each public one must be complete."""

import doctest
import functools
import inspect
import re

import pytest
import wearout as wo

from tests.support import ROOT
from tests.test_interface import PUBLIC, is_built_by_users

BIBLIOGRAPHY = (ROOT / "docs" / "bibliography.md").read_text("utf-8")
FITS = ["fit", "kaplan_meier", "life_table", "fit_repairable", "fit_degradation", "fit_markov", "spares"]


def callables():
    """Each public function, method and class that users build, once, under the first name that has it."""
    found = {}
    for name in PUBLIC:
        value = getattr(wo, name)
        if inspect.isfunction(value) or is_built_by_users(name):
            found[value] = name
        if isinstance(value, type):
            for member, method in inspect.getmembers(value, inspect.isroutine):
                own = getattr(method, "__func__", method)
                is_ours = not isinstance(own, functools.cached_property) and "wearout" in str(
                    getattr(own, "__module__", "")
                )
                if is_ours and not member.startswith("_"):
                    found.setdefault(own, f"{name}.{member}")
    return [pytest.param(value, id=name) for value, name in found.items() if "policies" not in value.__module__]


def section(text, title):
    return "".join(re.findall(rf"^{title}:\n((?:    .*\n?)+)", text, re.MULTILINE))


@pytest.mark.parametrize("value", callables())
def test_each_callable_states_its_arguments_its_result_and_an_example(value):
    text, signature = inspect.cleandoc(value.__doc__ or ""), inspect.signature(value)
    heads = re.findall(r"^    ([\w*, ]+):", section(text, "Args"), re.MULTILINE)
    assert {name for head in heads for name in re.findall(r"\w+", head)} == set(signature.parameters) - {"self", "cls"}
    if not isinstance(value, type) and signature.return_annotation is not None:
        assert section(text, "Returns")
    assert doctest.DocTestParser().get_examples(text)


def models():
    kinds = (wo.Law, wo.Policy, wo.RenewalProcess, wo.MarkovChain, wo.MarkovDecision, wo.EconomicLife)
    classes = [name for name in PUBLIC if is_built_by_users(name) and issubclass(getattr(wo, name), kinds)]
    return [name for name in [*classes, *FITS] if "policies" not in getattr(wo, name).__module__]


@pytest.mark.parametrize("name", models())
def test_each_model_states_its_formula_and_a_source_in_the_bibliography(name):
    text = " ".join(getattr(wo, name).__doc__.partition(">>>")[0].split())
    assert " = " in text
    cited = re.findall(r"([A-Z][\w-]+)(?:, [A-Z][\w-]+)*(?: and [\w -]+?)?,? \(?((?:19|20)\d\d)\b", text)
    assert cited
    for author, year in cited:
        assert re.search(rf"^- {author},[^(]*\({year}\)", BIBLIOGRAPHY, re.MULTILINE), f"{author} {year} is not listed"
