"""Likelihoods written with SciPy alone, and records to try them on."""

import numpy as np
from scipy import optimize, stats

# The normal law's truncation at 0 is the same as entry at age 0.
SCIPY = {
    "weibull": lambda shape, scale, location=0: stats.weibull_min(shape, location, scale),
    "exponential": lambda rate: stats.expon(0, 1 / rate),
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, 0, np.exp(mu)),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
    "loglogistic": lambda shape, scale: stats.fisk(shape, 0, scale),
    "gompertz": lambda shape, scale: stats.gompertz(shape, 0, scale),
}
TRUE = {
    "weibull": {"shape": 2.2, "scale": 3.0},
    "exponential": {"rate": 0.4},
    "gamma": {"shape": 3.5, "scale": 0.8},
    "lognormal": {"mu": 1.0, "sigma": 0.6},
    "normal": {"mu": 2.5, "sigma": 1.5},
    "loglogistic": {"shape": 3.0, "scale": 2.5},
    "gompertz": {"shape": 0.15, "scale": 1.5},
}


def log_likelihood(name, parameters, time, failed, count=1.0, entry=0.0, last_ok=np.nan):
    with np.errstate(all="ignore"):
        law = SCIPY[name](**parameters)
        low = np.maximum(np.nan_to_num(last_ok), entry)
        before = law.logsf(low)
        between = before + np.log(-np.expm1(law.logsf(time) - before))
        terms = np.where(failed, np.where(np.isnan(last_ok), law.logpdf(time), between), law.logsf(time))
        total = np.sum(count * (terms - law.logsf(entry)))
    return total if np.isfinite(total) else -1e300


def working(parameters):
    return np.array([value if name in ("mu", "location") else np.log(value) for name, value in parameters.items()])


def natural(names, values):
    return {name: x if name in ("mu", "location") else np.exp(x) for name, x in zip(names, values, strict=True)}


def maximum(name, start, records, **fixed):
    """The best parameters and log-likelihood by Nelder–Mead."""
    free = {key: value for key, value in start.items() if key not in fixed}
    if not free:
        return {}, log_likelihood(name, fixed, **records)
    first = working(free)
    found = optimize.minimize(
        lambda x: -log_likelihood(name, natural(free, x) | fixed, **records),
        first,
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-10, "initial_simplex": first + 0.05 * np.eye(len(free) + 1, len(free))},
    )
    return natural(free, found.x), -found.fun


def sample(name, parameters, size, seed, kinds=()):
    """Right-censored records, with any of "count", "entry" and "last_ok"."""
    rng, law = np.random.default_rng(seed), SCIPY[name](**parameters)
    typical = law.isf(0.5 * law.sf(0))
    entry = typical * rng.uniform(-0.5, 1, size).clip(0) * ("entry" in kinds)
    life, stop = law.isf(rng.random(size) * law.sf(entry)), entry + typical * rng.uniform(0.2, 2.5, size)
    records = {"time": np.minimum(life, stop), "failed": life <= stop}
    if "count" in kinds:
        records["count"] = rng.integers(1, 6, size)
    if "entry" in kinds:
        records["entry"] = entry
    if "last_ok" in kinds:
        step, checked = typical / 2, records["failed"] & (rng.random(size) < 0.7)
        records["last_ok"] = np.where(checked, np.floor(life / step) * step, np.nan)
        records["time"] = np.where(checked, records["last_ok"] + step, records["time"])
    return records
