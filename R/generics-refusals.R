# R's default methods read any list as a linear model or as a sample. They give NULL, a wrong number or an error about
# R's own workings. So each class that has no method for one of these generics refuses it, and says what to use.

# A subclass's own method comes first, so only the roots are listed. Each has the advice that suits any generic.
root_classes <- list(
  composite_dist = NULL, annual_loss = NULL,
  composite_model = "Give the model values with composite_dist(), or fit it with fit_composite().",
  composite_piece = "Put the piece in a composite(), and fit that.",
  composite_programme = "Use as.data.frame() for its layers, or its `$gross`, `$ceded` or `$net` for a year's losses.",
  composite_regression = "Use predict() for a row's figures, and see ?`composite_regression-methods`.",
  composite_bootstrap = "Use its `$fit`, or confint() with a `statistic`.",
  composite_ranking = "Use one of its fits, such as `$fit[[1]]`."
)

refused_generics <- list(
  list(
    stats = c("coef", "vcov", "confint"),
    advice = "It has no estimated parameters of its own. See summary(), or layer_table() for prices with intervals."
  ),
  list(
    stats = c("logLik", "deviance", "nobs", "residuals", "anova", "update"), generics = c("tidy", "glance"),
    advice = "That, like AIC() and BIC(), needs a fit from fit_composite() or regress_composite()."
  ),
  list(
    stats = c("fitted", "predict", "drop1", "add1", "extractAIC", "formula", "terms", "model.frame", "model.matrix"),
    sandwich = c("bread", "estfun", "vcovHC"), car = c("Anova", "vif"),
    advice = "That needs a fit from regress_composite(). For a distribution's figures, use quantile() or layer_cost()."
  ),
  list(
    stats = c("sigma", "hatvalues", "cooks.distance", "rstandard", "profile", "qqnorm"),
    advice = "See summary() and plot()."
  ),
  list(
    base = c("mean", "as.double", "range", "min", "max", "sum", "+", "-", "*", "/"),
    stats = c("median", "quantile", "density", "weighted.mean", "simulate", "frequency"), actuar = c("VaR", "CTE"),
    advice = "Use quantile(), moment() or pcomposite() for its figures, or rcomposite() for a sample."
  ),
  list(base = "plot", graphics = c("lines", "hist"), advice = "Use plot(), or draw the values of pcomposite().")
)

# R's own method is right for these. A ranking is a data frame, and its columns may be used as one's are.
served_by_default <- list(
  composite_regression = c("terms", "update"),
  composite_ranking = c(
    "as.double", "range", "min", "max", "sum", "+", "-", "*", "/", "formula", "terms", "model.frame", "model.matrix"
  )
)

refuse_generic <- function(generic, x) {
  root <- intersect(class(x), names(root_classes))[1]
  group <- Find(function(group) generic %in% unlist(group), refused_generics)
  subject <- if (grepl("^[[:alpha:]]", generic)) paste0(generic, "()") else "Arithmetic"
  if (generic == "as.double") subject <- "as.numeric(), which sd() also needs,"
  abort(subject, " does not apply to ", describe(x), ". ", c(root_classes[[root]], group$advice)[1])
}

# The object may be an operator's second argument, and generics name their first in many ways.
refusal <- function(generic) {
  force(generic)
  function(...) {
    for (i in seq_len(...length())) if (has_class(...elt(i), names(root_classes))) refuse_generic(generic, ...elt(i))
  }
}

register_refusals <- function(package) {
  for (generic in unlist(lapply(refused_generics, `[[`, package))) {
    method <- refusal(generic)
    for (class in names(root_classes)) {
      has_own <- exists(paste(generic, class, sep = "."), topenv(), inherits = FALSE)
      if (has_own || generic %in% served_by_default[[class]]) next
      registerS3method(generic, class, method, asNamespace(package))
    }
  }
}

# A package that is only suggested gets its refusals when it is loaded.
register_all_refusals <- function() {
  lapply(setdiff(unlist(lapply(refused_generics, names)), "advice"), function(package) {
    setHook(packageEvent(package, "onLoad"), function(...) register_refusals(package))
    if (package %in% c("stats", "graphics") || isNamespaceLoaded(package)) register_refusals(package)
  })
}
