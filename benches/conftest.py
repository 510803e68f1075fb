"""Times rivals on one workload with pytest-benchmark, and prints how many times faster wearout is than each."""

from collections import defaultdict

import pytest

OURS = "wearout"
_seconds = defaultdict(dict)
_notes = defaultdict(list)


def pytest_addoption(parser):
    parser.addoption("--short", action="store_true", help="one round of each benchmark, on a tenth of the work")


@pytest.fixture(scope="session")
def sized(request):
    """Scales a workload down in a short pass."""
    return lambda size: max(size // 10, 1) if request.config.getoption("--short") else size


@pytest.fixture
def race(benchmark, request):
    """`race(work, rival, call)` times the call and returns its result.

    A slow rival does only the part `share` of the work, and its time is scaled up.
    """

    def timed(work, rival, call, *, share=1.0, rounds=5, iterations=1):
        short = request.config.getoption("--short")
        benchmark.group = work
        result = benchmark.pedantic(call, rounds=min(rounds, 2) if short else rounds, iterations=iterations)
        _seconds[work][rival] = benchmark.stats.stats.min / share
        return result

    return timed


@pytest.fixture
def note():
    """`note(work, text)` prints an accuracy or a memory figure beside the times of that work."""
    return lambda work, text: _notes[work].append(text)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("best times, and each as a multiple of wearout's")
    for work in {**_seconds, **_notes}:
        terminalreporter.line(work)
        for rival, seconds in _seconds[work].items():
            ratio = f"{seconds / _seconds[work][OURS]:14,.2f}×" if rival != OURS and OURS in _seconds[work] else ""
            terminalreporter.line(f"    {rival:34}{seconds * 1e3:16,.3f} ms{ratio}")
        for text in _notes[work]:
            terminalreporter.line(f"    {text}")
