# A plain outlook (docs/methods/outlook.md), one trial and one year at a time. README.md describes its arguments.
# Trial i takes row i of each CU's draws. Where a matrix has one row, that is the same in all trials.

row_of <- function(values, trial) values[min(trial, nrow(values)), ]

# Recruits with a residual of zero, at the reference survival.
median_recruits <- function(cu, trial, s) {
  a <- cu$log_alpha[trial]
  b <- cu$beta[trial]
  if (cu$bias_corrected) a <- a - cu$sigma[trial]^2 / (1 - cu$phi[trial]^2) / 2
  per_spawner <- switch(cu$curve,
    ricker = exp(-b * s),
    beverton_holt = 1 / (1 + b * s),
    deriso = (1 + cu$deriso_shape * b * s)^(-1 / cu$deriso_shape),
    hockey_stick = 1 / pmax(1, b * s),
    power = s^(b - 1),
    density_independent = 1
  )
  ifelse(s > 0, s * exp(a) * per_spawner * s / (s + cu$depensation), 0)
}

# What one draw says of each past brood: its productivity, the effect of its covariates, and its residual.
past_broods <- function(cu, trial) {
  fit <- cu$fit
  if (is.null(fit)) return(NULL)
  none <- 0 * fit$years
  walk <- if (is.null(fit[["productivity"]])) none else row_of(fit[["productivity"]], trial)
  effect <- if (is.null(fit$covariates)) none else drop(fit$covariates %*% cu$coefficients[trial, ])
  survival <- 0
  if (!is.null(fit$survival)) {
    relative <- (fit$survival / exp(cu$reference_log_survival[trial]))^cu$gamma[trial]
    survival <- log(rowSums(fit$age_shares * relative))
  }
  expected <- log(median_recruits(cu, trial, row_of(fit$spawners, trial))) + walk + effect + survival
  list(walk = walk, effect = effect, residual = log(row_of(fit$recruits, trial)) - expected)
}

recent_period <- function(cu, settings) {
  if (!is.null(settings$recent_years)) return(settings$recent_years)
  last <- max(cu$fit$years)
  first <- last - max(settings$generation, settings$data_ages) + 1
  own <- cu$fit$productivity_years
  if (!is.null(own) && own[2] >= first - settings$step) own else c(first, last)
}

# The change to log alpha that the scenario holds, the last residual, and the variance that covariates add.
held_productivity <- function(cu, trial, settings) {
  past <- past_broods(cu, trial)
  if (is.null(past)) return(list(change = cu$shift, residual = NA, variance = 0))
  level <- 0
  typical <- mean
  if (settings[["productivity"]] == "recent") {
    period <- recent_period(cu, settings)
    statistic <- match.fun(settings$recent_statistic)
    typical <- function(values) statistic(values[cu$fit$years >= period[1] & cu$fit$years <= period[2]])
    if (is.null(cu$fit[["productivity"]])) level <- typical(past$residual)
  }
  list(
    change = cu$shift + typical(past$walk) + typical(past$effect) + level,
    residual = past$residual[length(past$residual)] - level,
    variance = mean((past$effect - mean(past$effect))^2)
  )
}

# The correlation of the CUs' residuals, as their means over the draws.
estimated_correlation <- function(cus, trials) {
  years <- Reduce(intersect, lapply(cus, function(cu) cu$fit$years))
  residuals <- vapply(cus, function(cu) {
    by_draw <- vapply(seq_len(min(trials, 200)), function(trial) past_broods(cu, trial)$residual, cu$fit$years)
    rowMeans(by_draw)[match(years, cu$fit$years)]
  }, years)
  stats::cor(residuals)
}

# The mean, SD and bounds of the log survival of the commonest age, over the years of the brood tables.
survival_of <- function(cus, settings) {
  tables <- Filter(function(table) !is.null(table$survival), lapply(cus, `[[`, "broods"))
  given <- settings$survival
  seen <- list(log_mean = given$log_mean, log_sd = given$log_sd, log_min = -50, log_max = 0)
  if (length(tables) > 0) {
    age <- which.max(Reduce(`+`, lapply(tables, function(table) colSums(table$age_shares, na.rm = TRUE))))
    logs <- unlist(lapply(tables, function(table) log(table$survival[, age])))
    years <- unlist(lapply(tables, `[[`, "years"))
    yearly <- tapply(logs[is.finite(logs)], years[is.finite(logs)], mean)
    centre <- mean(yearly)
    if (settings[["productivity"]] == "recent") {
      period <- range(vapply(cus, recent_period, numeric(2), settings))
      centre <- mean(yearly[as.numeric(names(yearly)) >= period[1] & as.numeric(names(yearly)) <= period[2]])
    }
    if (!is.null(given$log_mean)) centre <- given$log_mean
    limits <- pmin(range(yearly) + centre - mean(yearly), 0)
    seen <- list(log_mean = centre, log_sd = stats::sd(yearly), log_min = limits[1], log_max = limits[2])
  }
  utils::modifyList(seen, given)
}

# A CU's mean age shares, and the tau whose SDs of the shares come closest to those of its broods.
with_ages <- function(cu, ages) {
  if (length(ages) == 1) return(utils::modifyList(cu, list(age_shares = 1, age_tau = 0, maturity = NULL)))
  seen <- cu$broods$age_shares
  if (!is.null(seen)) seen <- seen[stats::complete.cases(seen), , drop = FALSE]
  if (!is.null(cu$maturity)) return(cu)
  if (is.null(cu$age_shares)) cu$age_shares <- colMeans(seen)
  if (is.null(cu$age_tau) && NROW(seen) >= 3) {
    z <- matrix(stats::rnorm(20000 * length(ages)), length(ages))
    misfit <- function(tau) {
      weights <- colMeans(seen) * exp(tau * z)
      sum((apply(t(weights) / colSums(weights), 2, stats::sd) - apply(seen, 2, stats::sd))^2)
    }
    cu$age_tau <- (which.min(vapply(0:30 / 10, misfit, 0)) - 1) / 10
  }
  if (is.null(cu$age_tau)) cu$age_tau <- 0
  cu
}

brood_shares <- function(cu, trial, z) {
  weights <- if (is.null(cu$maturity)) {
    cu$age_shares * exp(cu$age_tau * z)
  } else {
    stats::qgamma(stats::pnorm(z), cu$maturity$concentration[trial] * cu$maturity$shares[trial, ])
  }
  weights / sum(weights)
}

# The recruits of each age that a brood is known to have; NULL if it has none yet.
known_recruits <- function(cu, trial, year) {
  if (!is.null(cu$fit$drawn_shares)) {
    brood <- match(year, cu$fit$years)
    if (is.na(brood)) return(NULL)
    return(cu$fit$recruits[trial, brood] * cu$fit$drawn_shares[[paste0("in", year)]][trial, ])
  }
  brood <- match(year, cu$broods$years)
  if (is.na(brood) || is.na(cu$broods$recruits[brood])) return(NULL)
  shares <- if (is.null(cu$broods$age_shares)) NA else cu$broods$age_shares[brood, ]
  cu$broods$recruits[brood] * if (anyNA(shares)) cu$age_shares / sum(cu$age_shares) else shares
}

observed_spawners <- function(cu, trial, year, settings) {
  counts <- row_of(cu$counts, trial)
  at <- match(year, cu$count_years)
  if (!is.na(counts[at])) return(counts[at] * exp(stats::rnorm(1, 0, sqrt(log(1 + cu$count_cv[at]^2)))))
  counts <- counts[!is.na(counts)]
  generation <- max(settings$window, 3)
  latest <- utils::tail(counts, generation)
  exp(stats::rnorm(1, mean(log(latest[latest > 0])), stats::sd(log(utils::tail(counts[counts > 0], 3 * generation)))))
}

table_rate <- function(rule, forecast) {
  if (is.null(rule$table)) return(if (is.null(rule$rate)) 0 else rule$rate)
  run <- rule$table[, 1]
  rate <- rule$table[, 2]
  row <- findInterval(forecast, run)
  if (row == 0 || row == length(run) || rule$interpolate == "step") return(rate[max(row, 1)])
  along <- (forecast - run[row]) / (run[row + 1] - run[row])
  if (rule$interpolate == "rate") return((1 - along) * rate[row] + along * rate[row + 1])
  ((1 - along) * rate[row] * run[row] + along * rate[row + 1] * run[row + 1]) / forecast
}

realized_rate <- function(target, multiplier, multiplier_sd, shared_error, settings) {
  rate <- target * multiplier
  if (settings$outcome_sd == 0) {
    rate <- target * shared_error * stats::rnorm(1, multiplier, multiplier_sd)
  } else if (rate > 0 && rate < 1) {
    shapes <- max(rate * (1 - rate) / settings$outcome_sd^2 - 1, 0.2)
    rate <- stats::rbeta(1, rate * shapes, (1 - rate) * shapes)
  }
  min(max(rate, 0), 0.999)
}

# One trial under one rule. Matrices are year by CU.
outlook_trial <- function(cus, settings, rule, trial, years, root, survival) {
  n <- length(cus)
  ages <- settings$ages
  lags <- (max(ages) - ages) / settings$step
  held <- lapply(cus, held_productivity, trial, settings)
  run <- matrix(0, length(years) + max(ages), n)
  spawners <- catch <- matrix(0, length(years), n)
  closed <- logical(length(years))
  residual <- numeric(n)
  if (!is.null(survival)) log_survival <- draw_log_survival(length(years) + max(lags), survival)

  for (t in seq_along(years)) {
    if (years[t] > settings$last_year) {
      now <- rule
      while (!is.null(now$from) && years[t] < now$from) now <- now$before
      forecast <- max(sum(run[t, now$watch]) * exp(stats::rnorm(1, 0, settings$forecast_sd)), 1e-100)
      directed <- min(now$cap, max(table_rate(now, forecast), 1 - now$goal / forecast))
      target <- min(now$cap, max(directed, now$incidental / forecast))
      closed[t] <- directed <= 0
      shared_error <- max(stats::rnorm(1, 1, settings$outcome_cv), 0)
    }
    fresh <- drop(stats::rnorm(n) %*% root)
    z <- stats::rnorm(length(ages))

    for (i in seq_len(n)) {
      cu <- cus[[i]]
      if (years[t] > settings$last_year) {
        catch[t, i] <- run[t, i] * realized_rate(target, now$cu_multiplier[i], cu$multiplier_sd, shared_error, settings)
        spawners[t, i] <- run[t, i] - catch[t, i]
        if (spawners[t, i] < settings$extinction_threshold) spawners[t, i] <- 0
      } else if (years[t] >= settings$first_needed) {
        spawners[t, i] <- observed_spawners(cu, trial, years[t], settings)
      }

      phi <- if (is.null(settings$autocorrelation)) cu$phi[trial] else settings$autocorrelation
      variance <- cu$sigma[trial]^2 / (1 - cu$phi[trial]^2) + held[[i]]$variance
      residual[i] <- phi * residual[i] + fresh[i] * sqrt(variance * if (t == 1) 1 else 1 - phi^2)
      if (!is.null(cu$fit) && years[t] == max(cu$fit$years)) residual[i] <- held[[i]]$residual
      if (years[t] < settings$first_needed) next

      by_age <- if (years[t] <= settings$last_year) known_recruits(cu, trial, years[t])
      if (is.null(by_age)) {
        if (!settings$shared_age_deviations) z <- stats::rnorm(length(ages))
        by_age <- brood_shares(cu, trial, z) * median_recruits(cu, trial, spawners[t, i])
        by_age <- by_age * exp(held[[i]]$change + residual[i])
        if (!is.null(survival)) {
          met <- log_survival[t + max(lags) - lags]
          by_age <- by_age * exp(cu$gamma[trial] * (met - cu$reference_log_survival[trial]))
        }
        if (sum(by_age) > cu$recruit_cap) by_age <- by_age * cu$recruit_cap / sum(by_age)
      }
      returning <- t + ages / settings$step
      run[returning, i] <- run[returning, i] + by_age
    }
  }

  future <- which(years > settings$last_year)
  generational_mean <- function(t, counts) exp(mean(log(counts[(t - settings$window + 1):t])))
  is_above <- function(t) {
    if (!is.null(settings$lrp)) return(generational_mean(t, rowSums(spawners)) > settings$lrp)
    for (i in seq_len(n)) {
      limit <- max(cus[[i]]$lower[trial], cus[[i]]$fewest)
      if (is.na(limit) || generational_mean(t, spawners[, i]) <= limit) return(FALSE)
    }
    TRUE
  }
  c(
    mean_spawners = mean(rowSums(spawners)[future]),
    mean_catch = mean(rowSums(catch)[future]),
    above_lrp = mean(vapply(future, is_above, TRUE)),
    closures = mean(closed[future]),
    first_run = sum(run[future[1], ]),
    last_spawners = sum(spawners[length(years), ])
  )
}

# Each measure, by trial.
outlook <- function(cus, settings, rule, trials, seed = 1) {
  set.seed(seed)
  cus <- lapply(cus, with_ages, settings$ages)
  step <- settings$step
  settings$first_needed <- settings$last_year + step - max(settings$ages, (settings$window - 1) * step)
  last_broods <- unlist(lapply(cus, function(cu) if (!is.null(cu$fit)) max(cu$fit$years)))
  years <- seq(min(settings$first_needed, last_broods), settings$last_year + settings$years, by = step)
  correlation <- settings[["correlation"]]
  if (is.null(correlation)) correlation <- estimated_correlation(cus, trials) * settings$correlation_scale
  diag(correlation) <- 1
  root <- chol(correlation)
  has_survival <- any(vapply(cus, function(cu) any(cu$gamma != 0), TRUE))
  survival <- if (has_survival) survival_of(cus, settings)
  by_trial <- vapply(
    seq_len(trials), function(trial) outlook_trial(cus, settings, rule, trial, years, root, survival), numeric(6)
  )
  as.list(as.data.frame(t(by_trial)))
}
