# The logistic LRP and its checks (Res. Doc. 2023/010, section 2.3.1.1), with glm.

# A finite fit needs years of both kinds, which overlap in aggregate abundance.
has_logistic_fit <- function(aggregate, successes, trials, min_years = 10) {
  good <- aggregate[successes > 0]
  bad <- aggregate[successes < trials]
  length(aggregate) >= min_years && length(good) > 0 && length(bad) > 0 && min(good) < max(bad) && min(bad) < max(good)
}

is_usable_lrp <- function(estimate, se, slope) slope > 0 & estimate - stats::qnorm(0.975) * se >= 0

# Returns lrp and se for each probability, and the named diagnostics; NULL where there is no fit.
logistic_diagnostics <- function(year, aggregate, successes, trials = 1, probabilities = 0.5, min_years = 10) {
  if (!has_logistic_fit(aggregate, successes, trials, min_years)) return(NULL)
  data <- data.frame(x = aggregate / 1000, yes = successes, no = trials - successes)
  fit_to <- function(formula, rows = seq_along(year)) {
    suppressWarnings(stats::glm(formula, stats::binomial, data[rows, ], control = list(epsilon = 1e-13, maxit = 50)))
  }
  fit <- fit_to(cbind(yes, no) ~ x)
  curved <- fit_to(cbind(yes, no) ~ x + I(ifelse(x > 0, x * log(x), 0)))
  b <- unname(stats::coef(fit))
  lrp <- (stats::qlogis(probabilities) - b[1]) / b[2]
  se <- vapply(lrp, function(at) sqrt(drop(c(1, at) %*% stats::vcov(fit) %*% c(1, at))) / abs(b[2]), 0)
  usable <- ifelse(is_usable_lrp(lrp, se, b[2]), 1000, NA)

  residuals <- stats::residuals(fit, type = "deviance")
  centred <- residuals - mean(residuals)
  share <- successes / trials
  left_out <- vapply(seq_along(year), function(t) stats::predict(fit_to(cbind(yes, no) ~ x, -t), data[t, ], type = "response"), 0)
  hits <- function(predicted, prefix) {
    ratios <- vapply(probabilities, function(p) mean((predicted >= p) == (share >= p)), 0)
    stats::setNames(as.list(ratios), sprintf("%s_%g", prefix, 100 * probabilities))
  }
  untestable <- anyNA(stats::coef(curved)) || max(abs(share - stats::fitted(curved))) < 1e-6
  diagnostics <- list(
    box_tidwell_p = if (untestable) NA_real_ else stats::coef(summary(curved))[3, 4],
    max_deviance_residual = max(abs(residuals)),
    ar1 = sum(centred * centred[match(year - 1, year)], na.rm = TRUE) / sum(centred^2),
    wald_p = stats::coef(summary(fit))[2, 4],
    fit_p = stats::pchisq(fit$null.deviance - fit$deviance, 1, lower.tail = FALSE),
    pseudo_r2 = 1 - fit$deviance / fit$null.deviance,
    max_leverage = max(stats::hatvalues(fit)),
    max_cooks_distance = max(stats::cooks.distance(fit)),
    min_sample_size = 10 / min(mean(share), 1 - mean(share)) / trials
  )
  list(lrp = lrp * usable, se = se * usable,
       diagnostics = c(diagnostics, hits(stats::fitted(fit), "hit_ratio"), hits(left_out, "loo_hit_ratio")))
}
