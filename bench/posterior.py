"""The peer of bench/posterior.R, which passes a file of losses and the number of particles."""
import sys
import time
import warnings

import bayes_splicing as bs
import numpy as np

warnings.simplefilter("ignore")
losses, particles = np.loadtxt(sys.argv[1]), int(sys.argv[2])
np.random.seed(1)
model = bs.spliced_loss_model(bs.loss_model("Weibull", ["k", "b"]), bs.loss_model("Pareto-Tail", ["a"]), "continuous")
priors = bs.independent_priors([bs.prior_model("gamma", name, 1, 0.1) for name in model.parm_names])
begun = time.perf_counter()
draws, log_evidence = bs.smc(losses, model, particles, priors, verbose=False)[:2]
seconds = time.perf_counter() - begun
print("seconds,log_evidence,head.shape,head.scale,tail.shape,theta")
print(",".join(str(float(figure)) for figure in [seconds, log_evidence, *draws.median()]))
