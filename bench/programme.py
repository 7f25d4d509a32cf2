"""The Python peers of bench/programme.R, which passes a peer's name, the terms and the true 99.5% points.

aggregate gives the ceded and the net of a tower only without aggregate terms on its layers, so it gets none.
gemact simulates a tower, so its time is that of one year.
"""
import logging
import sys
import time
import warnings

import gemact
import numpy as np
import twiggy
from aggregate import Aggregate

warnings.simplefilter("ignore")
logging.disable(logging.CRITICAL)
twiggy.emitters.clear()  # gemact's log
losses, attachments, limits, aggregate_limits, truth = (np.array(text.split(","), float) for text in sys.argv[2:])
frequency, shape, least = losses.tolist()
LEVEL = 0.995
WANTED_ERROR = 0.005
SIMULATED_YEARS = 20_000


def by_aggregate(step, log2):
    found = []
    for kind in "ceded to", "net of":
        year = Aggregate(
            "year", exp_en=frequency, sev_name="pareto", sev_a=shape, sev_scale=least, freq_name="poisson",
            occ_reins=[(1.0, limit, attachment) for attachment, limit in zip(attachments, limits)], occ_kind=kind,
        )
        year.update(log2=log2, bs=step, padding=1, normalize=False, approximation="exact")
        found.append(year.xs[min(np.searchsorted(np.cumsum(year.agg_density), LEVEL), len(year.xs) - 1)])
    return np.array(found)


def timed(step):
    begun = time.process_time()
    found = by_aggregate(step, int(np.ceil(np.log2(2 * truth.max() / step))))
    return time.process_time() - begun, abs(found / truth - 1).max()


def time_aggregate():
    step = next((own for own in 0.5 ** np.arange(8) if timed(own)[1] < WANTED_ERROR), 0.5**8)
    return sorted(timed(step) for _ in range(5))[2]


def time_gemact():
    terms = zip(attachments.tolist(), limits.tolist(), aggregate_limits.tolist())
    layers = [gemact.Layer(deductible=start, cover=limit, aggr_cover=most) for start, limit, most in terms]
    retention = gemact.Layer(deductible=0, cover=attachments[0].item(), retention=True)
    begun = time.process_time()
    gemact.LossModel(
        severity=gemact.Severity("genpareto", {"c": 1 / shape, "scale": least / shape, "loc": least}),
        frequency=gemact.Frequency("poisson", {"mu": frequency}),
        policystructure=gemact.PolicyStructure(layers=gemact.LayerTower(retention, *layers)),
        aggr_loss_dist_method="mc", n_sim=SIMULATED_YEARS, random_state=1,
    )
    return (time.process_time() - begun) / SIMULATED_YEARS, "NA"


print("time,error")
print(*{"aggregate": time_aggregate, "gemact": time_gemact}[sys.argv[1]](), sep=",")
