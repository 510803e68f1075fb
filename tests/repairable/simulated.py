"""Failures drawn from each model, and its likelihood, both straight from the definitions."""

import numpy as np
from scipy import integrate, optimize


class History:
    """One unit's intensity, given the work that has been done on it."""

    def __init__(self, model, memory, shape, scale, efficiency=0.0, preventive_efficiency=0.0):
        self.__dict__.update(locals())
        self.removed = self.after_work = self.after_preventive = 0.0

    def base(self, t):
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)

    def state(self, t):
        return (self.base(t) if self.model == "ari" else t) - self.removed

    def intensity(self, t):
        return self.state(t) if self.model == "ari" else self.base(max(self.state(t), 0))

    def expected(self, start, end):
        if self.model == "ari":
            return (end**self.shape - start**self.shape) / self.scale**self.shape - self.removed * (end - start)
        return (self.state(end) ** self.shape - max(self.state(start), 0) ** self.shape) / self.scale**self.shape

    def work(self, t, preventive):
        kept = 0 if self.memory == np.inf else self.after_preventive if preventive else self.after_work
        self.removed += (self.preventive_efficiency if preventive else self.efficiency) * (self.state(t) - kept)
        self.after_work = self.state(t)
        if preventive:
            self.after_preventive = self.after_work


def simulate(units, seed, visits=(), end=400.0, **model):
    """The columns unit, time, failed and preventive."""
    rng, rows = np.random.default_rng(seed), []
    for unit in range(units):
        history, now, last = History(**model), 0.0, end * rng.uniform(0.8, 1)
        for stop in [*visits, last]:
            while (draw := rng.exponential()) < history.expected(now, stop):
                now = optimize.brentq(lambda t, h=history, a=now, d=draw: h.expected(a, t) - d, now, stop)
                history.work(now, False)
                rows.append((unit, now, True, False))
            history.work(now := stop, True)
            rows.append((unit, stop, False, stop != last))
    return tuple(map(np.array, zip(*rows, strict=True)))


def log_likelihood(records, **model):
    total, current = 0.0, None
    for unit, time, failed, preventive in zip(*records, strict=True):
        if unit != current:
            history, now, current = History(**model), 0.0, unit
        total -= integrate.quad(history.intensity, now, time)[0]
        total += np.log(history.intensity(time)) if failed else 0
        history.work(now := time, preventive)
    return total
