"""What a capable NumPy user would write where a closed form exists."""

import numpy as np


def periodic_hybrid(shape, scale, repair_cost, maintenance_cost=1.0, replacement_cost=10.0, max_stages=20):
    """The best (N, T) with hazard factor 1.1 and age factor 0.2, over all assets at once. Returns N, T and the cost."""
    stages = np.arange(1, max_stages + 1)[:, None]
    work = replacement_cost + (stages - 1) * maintenance_cost
    # The age at a stage's start is 0.2 times that at the end of the one before, so one power a stage is enough.
    at_end = np.exp(np.log(np.cumsum(0.2 ** (stages - 1), axis=0)) * shape)
    failures = at_end.copy()
    failures[1:] -= 0.2**shape * at_end[:-1]
    ln_ratio = np.log(work / np.cumsum(1.1 ** (stages - 1) * failures, axis=0))
    best = np.argmin(shape * np.log(work / stages) - ln_ratio, axis=0)
    interval = scale * np.exp((ln_ratio[best, np.arange(len(shape))] - np.log(repair_cost * (shape - 1))) / shape)
    return best + 1, interval, work[best, 0] * shape / ((shape - 1) * (best + 1) * interval)
