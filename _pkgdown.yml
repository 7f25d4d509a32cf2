destination: site
template:
  bootstrap: 5

reference:
  - title: Price
    contents: [average_composite, forecast_composite, burning_cost, layer_table, annual_loss, programme, payments,
      simulate-years, exposure_curve, risk]
  - title: Fit
    contents: [fit_composite, select_composite, optima, composite_fit-methods, fit_czeledin]
  - title: Rating factors
    contents: [regress_composite, predict.composite_regression, anova.composite_regression,
      plot.composite_regression, composite_regression-methods]
  - title: Check
    contents: [plot.composite_fit, gof, anova.composite_fit, mean_excess, influence_curve]
  - title: Uncertainty
    contents: [uncertainty, posterior_composite, blend, confint.composite_fit, bootstrap_composite, threshold_bounds]
  - title: Models and distributions
    contents: [composite, piece, mixture, composite_dist, conditional, composite-descriptions, lnormpareto, cooray, czeledin,
      explnormpareto, dcomplnorm]
  - title: Other packages, data and options
    contents: [start_values, danish_fire, complnorm-package]

articles:
  - title: Guides
    navbar: ~
    contents: [complnorm, pricing, rating-factors, migration]
  - title: The papers, recomputed
    navbar: The papers, recomputed
    contents: [new-model, danish, robust, three-pieces, czeledin]
