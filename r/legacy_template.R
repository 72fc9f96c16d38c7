# Runs a user's own copy of a TMB template from the scripts of Res. Doc. 2023/010, through that template's interface.
# Arguments and results are those of integrated_lrp(), with one probability and two ages. The template counts thousands.

run_legacy_template <- function(dll, broods, years, capacity_prior = NULL, bias_correction = TRUE, binomial = FALSE,
                                probability = 0.5) {
  n <- max(broods$cu)
  n_years <- length(years$aggregate)
  s <- broods$spawners / 1000
  grid <- seq(0, max(s), length.out = 100)
  data <- list(
    S = s, logR = log(broods$recruits / 1000), P_3 = broods$age_share[, 1],
    logSurv_3 = log(broods$survival[, 1]), logSurv_4 = log(broods$survival[, 2]),
    stk = as.integer(broods$cu - 1), yr = as.integer(broods$year - min(broods$year)),
    muLSurv = reference_log_survival(broods, "mean"),
    LM_S = as.vector(years$spawners) / 1000, LM_yr = rep(seq_len(n_years) - 1L, n), LM_stk = rep(seq_len(n) - 1L, each = n_years),
    LM_Agg_Abund = years$aggregate / 1000, Pred_Abund = seq(0, max(years$aggregate) / 1000, length.out = 100),
    Pred_Spwn = rep(grid, n), stk_predS = rep(seq_len(n) - 1L, each = length(grid)),
    N_Stks = n, BiasCorrect = as.integer(bias_correction), Bern_Logistic = as.integer(!binomial),
    Tau_dist = 0.1, gamma_mean = 0, gamma_sig = 10, Sgen_sig = 1, p = probability
  )
  by_cu <- function(statistic, ...) as.vector(tapply(s, broods$cu, statistic, ...))
  parameters <- list(logA = rep(1, n), logSigma = rep(-2, n), gamma = 0, logSgen = log(by_cu(stats::median)), B_0 = 0, B_1 = 1e-9)
  if (is.null(capacity_prior)) {
    parameters$logB <- -log(by_cu(stats::quantile, 0.8))
  } else {
    data$cap_mean <- parameters$cap <- capacity_prior$mean / 1000
    data$cap_sig <- capacity_prior$sd[1] / 1000
  }

  phase <- function(held, smsy = NULL) {
    map <- lapply(parameters[held], function(value) factor(rep(NA, length(value))))
    objective <- TMB::MakeADFun(data, parameters, map = map, DLL = dll, silent = TRUE)
    is_sgen <- names(objective$par) == "logSgen"
    upper <- replace(rep(Inf, length(is_sgen)), is_sgen, if (any(is_sgen)) log(smsy) else numeric(0))
    control <- list(iter.max = 1e4, eval.max = 1e4)
    par <- stats::nlminb(objective$par, objective$fn, objective$gr, lower = ifelse(is_sgen, log(0.001), -Inf), upper = upper, control = control)$par
    parameters <<- objective$env$parList(par)
    suppressWarnings(TMB::sdreport(objective, par.fixed = par))
  }
  reported <- function(report, name, part = "value") as.vector(report[[part]][names(report$value) == name])

  # The logistic curve is held flat at first: otherwise each year whose outcome flips is a step that can trap nlminb.
  smsy <- reported(phase(c("logSgen", "B_0", "B_1")), "SMSY")
  if (length(smsy) != n) stop("the template does not ADREPORT one SMSY for each CU")
  parameters$logSgen <- log(0.3 * smsy)
  smsy <- reported(phase(c("B_0", "B_1"), smsy), "SMSY")
  parameters[c("B_0", "B_1")] <- list(-5, 0.1)
  phase(setdiff(names(parameters), c("B_0", "B_1")))
  report <- phase(character(0), smsy)
  labels <- c(sgen = "Sgen", smsy = "SMSY", srep = "SRep", lrp = "Agg_LRP")
  result <- lapply(c(estimate = "value", se = "sd"), function(part) lapply(labels, function(name) 1000 * reported(report, name, part)))
  result$estimate$log_alpha <- log(reported(report, "A"))
  if (any(lengths(result$estimate) != c(n, n, n, 1, n))) stop("the template must ADREPORT Sgen, SMSY, SRep, A and Agg_LRP")
  if (!isTRUE(is_usable_lrp(result$estimate$lrp, result$se$lrp, parameters$B_1))) result$estimate$lrp <- result$se$lrp <- NA_real_
  result
}
