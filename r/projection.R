# A plain projection (Res. Doc. 2023/010, appendix B) and its binning (section 2.3.2). Matrices are trial by CU.

# The root of an increasing function between two matrices of bounds.
bisect <- function(f, low, high) {
  for (step in 1:50) {
    middle <- (low + high) / 2
    under <- f(middle) < 0
    low[under] <- middle[under]
    high[!under] <- middle[!under]
  }
  (low + high) / 2
}

# Infinite where the CU cannot replace itself, so that it is never above.
sgen_by_bisection <- function(a, b) {
  smsy <- bisect(function(s) 1 - (1 - b * s) * exp(a - b * s), 0 * b, 1 / b)
  ifelse(a > 0, bisect(function(s) s * exp(a - b * s) - smsy, 0 * b, smsy), Inf)
}

beta_quantile <- function(u, mean, cv) {
  if (cv == 0 || all(mean == 0)) return(mean + 0 * u)
  shape <- pmax((1 - mean) / cv^2 - mean, 0.01)
  stats::qbeta(u, shape, shape * (1 / mean - 1))
}

draw_log_survival <- function(n, survival) {
  centre <- survival$log_mean - survival$shift * survival$log_sd^2 / 2
  limits <- c(survival$log_min, survival$log_max)
  within <- if (survival$bounds == "truncate" && survival$log_sd > 0) stats::pnorm(limits, centre, survival$log_sd) else 0:1
  drawn <- stats::qnorm(stats::runif(n, within[1], within[2]), centre, survival$log_sd)
  if (survival$bounds == "none") drawn else pmin(pmax(drawn, limits[1]), limits[2])
}

# draws: matrices (draw by CU) of log_alpha (effective), beta, sigma, gamma, reference_log_survival, recruit_cap and
# initial_spawners. model: see README.md. Returns the aggregate and success of each kept year, trial by year.
project <- function(draws, model, trials, seed = 1) {
  set.seed(seed)
  picked <- sample.int(nrow(draws$beta), trials, replace = TRUE)
  own <- lapply(draws, function(values) values[picked, , drop = FALSE])
  n <- ncol(own$beta)
  normal <- function(columns = n) matrix(stats::rnorm(trials * columns), trials)
  by_cu <- function(values) matrix(values, trials, n, byrow = TRUE)
  intercept <- own$log_alpha - own$gamma * own$reference_log_survival
  gamma <- own$gamma + by_cu(model$gamma_sd) * normal()
  lower <- if (is.null(model$lower_benchmark)) {
    sgen_by_bisection(intercept + gamma * own$reference_log_survival, own$beta)
  } else {
    by_cu(model$lower_benchmark)
  }

  steps <- model$warm_up + model$years
  returns <- array(0, c(trials, n, steps + max(model$ages)))
  for (step in seq_len(ncol(model$returns_due))) returns[, , step] <- by_cu(model$returns_due[, step])
  spawners <- array(0, c(trials, n, steps))
  log_survival <- matrix(0, trials, steps)
  for (step in seq_len(steps)) {
    rate <- model$mean_rate
    if (step > model$warm_up) {
      if (step == model$warm_up + 1 || model$redraw_cu_rank) rank <- matrix(stats::runif(trials * n, 0.01, 0.99), trials)
      shared <- pmin(beta_quantile(stats::runif(trials), rate, model$cv_year), 0.95)
      rate <- vapply(seq_len(n), function(i) beta_quantile(rank[, i], shared, model$cv_cu[i]), numeric(trials))
    }
    s <- matrix(returns[, , step], trials) * (1 - rate)
    s[s < model$extinction_threshold] <- 0
    if (step <= model$held_years) s <- own$initial_spawners
    spawners[, , step] <- s

    shares <- lapply(seq_along(model$ages), function(j) {
      z <- if (model$shared_age_deviations) stats::rnorm(trials) else normal()
      by_cu(model$age_shares[, j]) * exp(by_cu(model$age_tau) * z)
    })
    shares <- lapply(shares, `/`, Reduce(`+`, shares))
    effect <- 1
    if (!is.null(model$survival)) {
      log_survival[, step] <- draw_log_survival(trials, model$survival)
      met <- lapply(step - model$survival_lags, function(at) if (at < 1) model$survival$log_mean else log_survival[, at])
      effect <- Reduce(`+`, Map(function(share, m) share * exp(gamma * m), shares, met))
    }
    fresh <- normal() %*% chol(model$correlation)
    residual <- if (step == 1) fresh else model$autocorrelation * residual + model$innovation_scale * fresh
    r <- s * effect * exp(intercept - own$beta * s + own$sigma * residual - by_cu(model$bias_correction) * own$sigma^2 / 2)
    r <- pmin(r, own$recruit_cap)
    r[r <= model$extinction_threshold] <- 0
    for (j in seq_along(model$ages)) returns[, , step + model$ages[j]] <- returns[, , step + model$ages[j]] + r * shares[[j]]
  }

  smooth <- function(step, of) {
    window <- max(model$warm_up + 1, step - model$window + 1):step
    if (length(window) == 1) of(step) else exp(Reduce(`+`, lapply(window, function(each) log(of(each)))) / length(window))
  }
  by_step <- function(step) matrix(spawners[, , step], trials)
  kept <- (model$warm_up + model$discard + 1):steps
  list(
    aggregate = vapply(kept, smooth, numeric(trials), of = function(step) rowSums(by_step(step))),
    success = vapply(kept, function(step) rowSums(smooth(step, by_step) > lower) >= model$needed, logical(trials))
  )
}

# The LRP for each probability; NA where the curve does not reach it.
bin_lrps <- function(aggregate, success, probabilities = 0.5, bin_width = 200, min_records = 100, rule = "monotone") {
  bin <- ceiling(aggregate[aggregate > 0] / bin_width)
  records <- tapply(bin, bin, length)
  share <- tapply(success[aggregate > 0], bin, mean)[records >= min_records]
  records <- records[records >= min_records]
  middle <- (as.numeric(names(records)) - 0.5) * bin_width
  if (length(middle) == 0) return(NA_real_ * probabilities)
  if (rule == "nearest") return(vapply(probabilities, function(p) middle[which.min(abs(share - p))], 0))
  # The weighted isotonic fit at a bin is the largest, over starts up to it, of the smallest mean that reaches it.
  fitted <- rep(0, length(share))
  for (start in seq_along(share)) {
    rest <- start:length(share)
    means <- cumsum(share[rest] * records[rest]) / cumsum(records[rest])
    fitted[rest] <- pmax(fitted[rest], rev(cummin(rev(means))))
  }
  vapply(probabilities, function(p) middle[which(fitted >= p - 1e-12)[1]], 0)
}

projection_summary <- function(draws, model, trials, seed, binning) {
  years <- project(draws, model, trials, seed)
  list(
    lrp = do.call(bin_lrps, c(list(years$aggregate, years$success), binning)),
    success_share = mean(years$success),
    mean_log_aggregate = mean(log(years$aggregate[years$aggregate > 0]))
  )
}
