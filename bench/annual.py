"""The Python peers of bench/annual.R, which passes the terms, the levels, the true figures and the grids to try."""
import logging
import statistics
import sys
import time
import warnings

import gemact
import numpy as np
from aggregate import Aggregate
from gemact.calculators import LossModelCalculator

warnings.simplefilter("ignore")
logging.disable(logging.CRITICAL)
terms, levels, truth, grids = (np.array(text.split(","), float) for text in sys.argv[1:])
frequency, shape, attachment, limit, deductible = terms.tolist()
MOST_SECONDS = 10


def figures(amounts, masses):
    paid = np.maximum(amounts - deductible, 0)
    places = np.minimum(np.searchsorted(np.cumsum(masses), levels), len(paid) - 1)
    return np.append(paid @ masses, paid[places])


def by_aggregate(cells, log2):
    year = Aggregate(
        "year", exp_en=frequency * (1 + attachment) ** -shape, exp_attachment=attachment, exp_limit=limit,
        sev_name="lomax", sev_a=shape, sev_scale=1, freq_name="poisson",
    )
    year.update(log2=log2, bs=limit / cells, padding=0, approximation="exact")
    return figures(year.xs, year.agg_density)


def by_gemact(cells, log2):
    """The two steps of LossModel, which itself stops here on a probability that rounding has made negative."""
    losses = gemact.Severity("genpareto", {"c": 1 / shape, "scale": 1 / shape})
    count = gemact.Frequency("poisson", {"mu": frequency * (1 + attachment) ** -shape})
    step = limit / cells
    on_grid = losses.discretize("localmoments", cells + 1, step, attachment)
    year = LossModelCalculator.fast_fourier_transform(on_grid, count, 2**log2, step, False, 0)
    return figures(year["nodes"], np.diff(year["cdf"], prepend=0))


def errors(found):
    error = np.where(found == truth, 0, abs(found / truth - 1))
    return error[0], error[1:].max()


def timed(peer, grid):
    begun = time.perf_counter()
    found = peer(*grid)
    return time.perf_counter() - begun, errors(found)


def tuned(peer):
    """The first grid that is accurate enough, or the one at which patience runs out."""
    for cells in map(int, np.append(grids, grids[-1] * 2 ** np.arange(1, 4))):
        least = int(np.ceil(np.log2((truth[-1] + deductible) * cells / limit)))
        for grid in (cells, least), (cells, least + 1):
            seconds, (expected, quantile) = timed(peer, grid)
            if (expected <= 1e-6 and quantile <= 1e-3) or seconds > MOST_SECONDS:
                return grid
    return grid


print("program,time,expected,quantile")
for name, peer in ("aggregate", by_aggregate), ("gemact", by_gemact):
    grid = tuned(peer)
    runs = [timed(peer, grid)]
    while len(runs) < 3 or (len(runs) < 31 and runs[0][0] * len(runs) < 2):
        runs.append(timed(peer, grid))
    print(name, statistics.median(seconds for seconds, _ in runs), *runs[0][1], sep=",")
