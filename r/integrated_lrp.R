# Fits integrated_lrp.cpp, which must be compiled and loaded first: see README.md.

# nlminb stops a little short of the peak; Newton steps finish the climb.
minimise <- function(objective) {
  par <- stats::nlminb(objective$par, objective$fn, objective$gr, control = list(iter.max = 2000, eval.max = 4000))$par
  for (step in 1:3) par <- par - drop(solve(objective$he(par), drop(objective$gr(par))))
  objective$fn(par)
  par
}

reference_log_survival <- function(broods, choice) {
  cus <- sort(unique(broods$cu))
  if (is.null(broods$survival)) return(rep(0, length(cus)))
  if (is.numeric(choice)) return(rep(log(choice), length(cus)))
  if (choice == "mean") return(as.vector(log(tapply(rowSums(broods$age_share * broods$survival), broods$cu, mean))))
  as.vector(tapply(log(broods$survival[, which.max(colMeans(broods$age_share))]), broods$cu, mean))
}

# broods: a list of cu (1, 2, ...), spawners, recruits, and optionally the matrices age_share and survival.
# capacity_prior: a list of mean or multiple, and sd or cv, each by CU.
# years: a list of aggregate, spawners (year by CU), and optionally others_above and n_others.
# Returns estimate and se, each a list by quantity, in fish; and with years, the number of CUs above in each.
integrated_lrp <- function(broods, years = NULL, capacity_prior = NULL, reference_survival = "mean",
                           bias_correction = TRUE, binomial = FALSE, probabilities = 0.5, min_years = 10) {
  n <- max(broods$cu)
  unit <- mean(broods$spawners)
  if (!is.null(capacity_prior$multiple)) {
    plain <- integrated_lrp(broods, reference_survival = reference_survival, bias_correction = bias_correction)
    capacity_prior$mean <- capacity_prior$multiple * plain$estimate$srep
  }
  if (!is.null(capacity_prior$cv)) capacity_prior$sd <- capacity_prior$cv * capacity_prior$mean
  none <- matrix(0, length(broods$cu), 0)
  data <- list(
    cu = as.integer(broods$cu - 1), spawners = broods$spawners / unit, recruits = broods$recruits / unit,
    age_share = if (is.null(broods$survival)) none else broods$age_share,
    survival = if (is.null(broods$survival)) none else broods$survival,
    reference_log_survival = reference_log_survival(broods, reference_survival),
    bias_correction = as.numeric(bias_correction),
    capacity_mean = as.numeric(capacity_prior$mean) / unit, capacity_sd = as.numeric(capacity_prior$sd) / unit,
    aggregate = numeric(0), annual_spawners = matrix(0, 0, n), others_above = numeric(0), n_others = 0,
    is_binomial = as.integer(binomial), probabilities = probabilities
  )
  density <- if (is.null(capacity_prior)) unit / as.vector(tapply(broods$spawners, broods$cu, max)) else data$capacity_mean
  parameters <- list(intercept = rep(1, n), density = density, log_sigma = rep(-0.5, n), gamma = 0, logistic = c(0, 1))
  phase <- function(held) {
    map <- lapply(parameters[held], function(value) factor(rep(NA, length(value))))
    TMB::MakeADFun(data, parameters, map = map, DLL = "integrated_lrp", silent = TRUE)
  }

  objective <- phase("logistic")
  par <- minimise(objective)
  result <- summarise_fit(objective, par, unit)
  result$estimate$lrp <- result$se$lrp <- rep(NA_real_, length(probabilities))
  if (is.null(years) || anyNA(result$estimate$sgen)) return(result)

  others_above <- if (is.null(years$others_above)) 0 * years$aggregate else years$others_above
  n_all <- n + sum(years$n_others)
  result$above <- others_above + rowSums(sweep(years$spawners, 2, result$estimate$sgen, ">"))
  successes <- if (binomial) result$above else as.numeric(result$above == n_all)
  if (!has_logistic_fit(years$aggregate, successes, if (binomial) n_all else 1, min_years)) return(result)

  parameters <- objective$env$parList(par)
  data[c("aggregate", "annual_spawners", "others_above", "n_others")] <-
    list(years$aggregate / unit, years$spawners / unit, others_above, n_all - n)
  parameters$logistic[2] <- 0
  parameters$logistic <- as.vector(minimise(phase(c("intercept", "density", "log_sigma", "gamma"))))
  objective <- phase(character(0))
  joint <- summarise_fit(objective, objective$par, unit)
  joint[c("estimate", "se")] <- lapply(joint[c("estimate", "se")], function(values) {
    values$lrp[!is_usable_lrp(joint$estimate$lrp, joint$se$lrp, parameters$logistic[2])] <- NA
    values
  })
  c(joint, list(above = result$above))
}

summarise_fit <- function(objective, par, unit) {
  report <- TMB::sdreport(objective, par.fixed = par, hessian.fixed = objective$he(par), getReportCovariance = FALSE)
  quantity <- names(report$value)
  scale <- ifelse(quantity %in% c("sgen", "smsy", "srep", "lrp"), unit, ifelse(quantity == "beta", 1 / unit, 1))
  undefined <- report$value[quantity == "log_alpha"] <= 0 | report$value[quantity == "beta"] <= 0
  lapply(list(estimate = report$value, se = report$sd), function(values) {
    values <- split(as.vector(values) * scale, quantity)
    for (name in c("sgen", "smsy", "srep", "umsy")) values[[name]][undefined] <- NA
    values
  })
}
