"""The Python peers of bench/programme.R, which passes the terms and the true 99.5% points of the ceded and the net.

aggregate gives the ceded and the net of a tower only without aggregate terms on its layers, so it gets none.
"""
import logging
import sys
import time
import warnings

import numpy as np
from aggregate import Aggregate

warnings.simplefilter("ignore")
logging.disable(logging.CRITICAL)
(frequency, shape), attachments, limits, truth = (np.array(text.split(","), float) for text in sys.argv[1:])
LEVEL = 0.995
WANTED_ERROR = 0.005


def by_aggregate(step, log2):
    found = []
    for kind in "ceded to", "net of":
        year = Aggregate(
            "year", exp_en=frequency, sev_name="pareto", sev_a=shape, sev_scale=1, freq_name="poisson",
            occ_reins=[(1.0, limit, attachment) for attachment, limit in zip(attachments, limits)], occ_kind=kind,
        )
        year.update(log2=log2, bs=step, padding=1, normalize=False, approximation="exact")
        found.append(year.xs[min(np.searchsorted(np.cumsum(year.agg_density), LEVEL), len(year.xs) - 1)])
    return np.array(found)


def timed(step):
    begun = time.process_time()
    found = by_aggregate(step, int(np.ceil(np.log2(2 * truth.max() / step))))
    return time.process_time() - begun, abs(found / truth - 1).max()


step = next((own for own in 0.5 ** np.arange(8) if timed(own)[1] < WANTED_ERROR), 0.5**8)
print("time,error")
print(*sorted(timed(step) for _ in range(5))[2], sep=",")
