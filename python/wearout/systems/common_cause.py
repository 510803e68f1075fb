"""Turns the members of an Open-PSA common-cause group into gates over independent events.

With n members, each failing with probability Q, one given set of k members fails together with probability Q_k:

- beta factor: Q_1 = (1 − β)·Q and Q_n = β·Q
- multiple Greek letters: Q_k = ρ_2···ρ_k·(1 − ρ_(k+1))·Q / C(n − 1, k − 1)
- alpha factor: Q_k = k·α_k·Q / (C(n − 1, k − 1)·Σ i·α_i)
- phi factor: Q_k = φ_k·Q
"""

from itertools import combinations
from math import comb, isclose

from .._text import listed, quoted
from .gates import Event, Node, Or
from .psa_elements import Element
from .psa_expressions import Expressions, Timed, Value, combined, probability_of

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MOST_EVENTS = 5_000


def part(group: Element, tag: str) -> Element:
    if len(found := [child for child in group.children if child.tag == tag]) != 1:
        raise group.fault(f"the group {quoted(group.key)} must have one <{tag}>, and has {len(found)}.")
    return found[0]


def expand(group: Element, expressions: Expressions) -> dict[str, Node]:
    """The gate that takes each member's place. The event that fails "a" and "b" together is called "[a b]"."""
    members = [member.key for member in part(group, "members").children]
    if len(members) < 2:
        raise group.fault(f"the group {quoted(group.key)} needs two members or more.")
    total = expressions.value(part(group, "distribution").content("expression"))
    probability_of(total, group)
    shares = {size: share for size, share in _shares(group, len(members), expressions).items() if share != 0}
    if (count := sum(comb(len(members), size) for size in shares)) > MOST_EVENTS:
        raise group.fault(
            f"the group {quoted(group.key)} makes {count:,} events, and the limit is {MOST_EVENTS:,}. Use fewer "
            "levels, or the beta-factor model."
        )
    causes: dict[str, list[Node]] = {member: [] for member in members}
    for size, share in shares.items():
        probability = probability_of(combined("mul", share, total), group)
        for together in combinations(members, size):
            event = Event(f"[{' '.join(together)}]", probability)
            for member in together:
                causes[member].append(event)
    return {member: Or(events) for member, events in causes.items()}


def _shares(group: Element, size: int, expressions: Expressions) -> dict[int, Value]:
    """Q_k / Q for each k."""
    if (model := group.get("model")) not in MODELS:
        raise group.fault(f"the model {quoted(model)} is not supported. The models are {listed(MODELS)}.")
    factors = _factors(group, model, size, expressions)
    if model == "beta-factor":
        (beta,) = factors.values()
        return {1: combined("sub", 1.0, beta), size: beta}
    if model == "MGL":
        shares: dict[int, Value] = {}
        reaching: Value = 1.0
        for level in range(1, max(factors) + 1):
            further = factors.get(level + 1, 0.0)
            shares[level] = combined("mul", reaching, combined("sub", 1.0, further), 1 / comb(size - 1, level - 1))
            reaching = combined("mul", reaching, further)
        return shares
    if model == "phi-factor":
        if isinstance(total := combined("add", *factors.values()), float) and not isclose(total, 1, rel_tol=1e-4):
            raise group.fault(f"the factors of {quoted(group.key)} add up to {total:g}. They must add up to 1.")
        return factors
    total = combined("add", *(combined("mul", float(level), alpha) for level, alpha in factors.items()))
    return {
        k: combined("div", combined("mul", k / comb(size - 1, k - 1), alpha), total) for k, alpha in factors.items()
    }


def _factors(group: Element, model: str, size: int, expressions: Expressions) -> dict[int, Value]:
    """By level. A factor that names none has the one after the last."""
    lowest = 2 if model in MODELS[:2] else 1
    factors: dict[int, Value] = {}
    level = lowest - 1
    for element in (one for one in group.descendants() if one.tag == "factor"):
        wanted = f"a whole number from {lowest} to {size}, the number of members, and used once"
        given = element.number("level", lowest, size, wanted) if "level" in element.attributes else level + 1
        if (level := int(given)) != given or level > size or level in factors:
            raise element.fault(f"this factor's level is {given:g}. It must be {wanted}.")
        factors[level] = value = expressions.value(element.content("expression"))
        if not isinstance(value, Timed) and not 0 <= value <= 1:
            raise element.fault(f"this factor is {value:g}. It must be from 0 to 1.")
    is_whole = len(factors) == 1 if model == "beta-factor" else factors and len(factors) == max(factors) - lowest + 1
    if not is_whole:
        wanted = "one factor" if model == "beta-factor" else f"a factor for each level from {lowest} to its highest"
        raise group.fault(f"the group {quoted(group.key)} must have {wanted}.")
    return factors
