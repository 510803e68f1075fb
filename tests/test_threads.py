"""Threads, Ctrl-C, fork and what `import wearout` loads. Each runs in a process of its own."""

import os
import subprocess
import sys

import pytest
import wearout as wo

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def run(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", f"import numpy as np, wearout as wo\n{script}"],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@posix_only
@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize(
    "hours_of_work",
    [
        "wo.BlockReplacement(wo.Gamma(np.linspace(0.2, 0.3, 10**6), 1), **costs).cost_rate(3)",
        "wo.BlockReplacement(wo.Weibull(1.1, 1, np.linspace(1, 2, 10**6)), **costs).optimize()",
        "wo.RunToFailure(wo.Weibull(2, 1), failure_cost=1).simulate(cycles=10**11)",
        "wo.spares(wo.Weibull(np.linspace(0.5, 0.6, 10**4), 1), 1000)",
    ],
)
def test_ctrl_c_ends_the_work_and_other_threads_run_meanwhile(hours_of_work, threads):
    # The timer thread needs the GIL to send the signal, so this also shows that the GIL is released.
    script = f"""
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
wo.spares, wo.BlockReplacement
costs = dict(preventive_cost=1, failure_cost=9)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {hours_of_work}
except KeyboardInterrupt:
    print(wo.Exponential(np.ones(10**5)).mean().sum())
"""
    assert run(script, WEAROUT_THREADS=threads) == "100000.0"


@posix_only
def test_a_child_forked_in_the_middle_of_work_can_use_threads():
    script = """
import multiprocessing, threading
def total(_=None):
    return wo.Exponential(np.ones(10**5)).mean().sum()
def busy():
    while True:
        total()
total()
threading.Thread(target=busy, daemon=True).start()
with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
    print(set(map(float, pool.map(total, range(8), chunksize=1))), flush=True)
__import__("os")._exit(0)
"""
    assert run(script, WEAROUT_THREADS="2") == "{100000.0}"


def test_the_number_of_threads_can_be_set():
    assert run("print(wo.get_threads())", WEAROUT_THREADS="5") == "5"
    with pytest.raises(wo.InputError, match="count is 0"):
        wo.set_threads(0)


def test_the_main_job_loads_no_heavy_library():
    script = """
import sys
wo.AgeReplacement(wo.Weibull(2, 1), preventive_cost=1, failure_cost=5).optimize()
print(sorted({"scipy", "polars", "matplotlib", "pandas", "typer", "rich"} & set(sys.modules)))
"""
    assert run(script) == "[]"
