"""The trial of the advice in full, which gives the table in the manual."""

import pytest

from benches.advice import SCENARIOS


@pytest.mark.parametrize("name", SCENARIOS)
def test_advice(name, note, sized):
    score, bar = SCENARIOS[name].score(max(sized(200), 100)), SCENARIOS[name].bar
    note("The trial of the advice", f"| {name} | {score.wrong:.1%} | {score.good:.0%} | {score.regret:.1%} |")
    assert (score.wrong <= bar.wrong, score.good >= bar.good, score.regret <= bar.regret) == (True, True, True)
