// Res. Doc. 2023/010, equations 8 to 14, and the variants of Res. Doc. 2019/001.
vector[n_cus] beta = rep_vector(0, n_cus);
if (density_is == BETA()) {
  beta = density;
} else if (density_is == LOG_BETA()) {
  beta = exp(density);
  for (i in 1:n_plain) {
    beta[plain[i]] = density[plain[i]];
  }
} else if (density_is == LOGIT_BETA()) {
  beta = inv_logit(density);
} else if (density_is == SREP()) {
  beta = log_alpha ./ density;
}
vector[n_cus] sigma = exp(log_sigma);
vector[n_cus] variance = square(sigma);
if (ar1) {
  variance = variance .* square(cosh(atanh_phi));  // sigma^2 / (1 - phi^2)
}
vector[n_cus] intercept = log_alpha;
if (centred) {
  intercept += beta;
}
if (bias_correction) {
  intercept -= variance / 2;
}
real survival_effect = 0;
if (n_ages > 0) {
  survival_effect = gamma[1];
  intercept -= survival_effect * reference_log_survival;
}
vector[n_broods] expected = intercept[cu] + log_density_effect(curve, beta[cu], spawners, deriso_shape);
if (n_ages > 0) {
  vector[n_survivals] factor = exp(survival_effect * log_survival);
  vector[n_broods] over_ages = age_share[ : , 1] .* factor[survival_of[1]];
  for (age in 2:n_ages) {
    over_ages += age_share[ : , age] .* factor[survival_of[age]];
  }
  expected += log(over_ages);
  if (gamma_prior[2] > 0) {
    gamma ~ normal(gamma_prior[1], gamma_prior[2]);
  }
}
if (n_effects > 0) {
  expected += covariates * effects;
}
if (n_steps > 0) {
  expected += exp(log_walk_sd[cu]) .* (walk * steps);
  steps ~ std_normal();
  if (walk_sd_prior > 0) {
    target += normal_lpdf(exp(log_walk_sd) | 0, walk_sd_prior) + sum(log_walk_sd);
  }
}
if (ar1) {
  vector[n_broods] carried = has_previous .* pow(tanh(atanh_phi[cu]), gap);
  vector[n_broods] residual = log_recruits_per_spawner - expected;
  target += normal_lpdf(residual | carried .* residual[previous], sqrt(variance[cu] .* (1 - square(carried))));
  if (usual_phi_prior) {
    atanh_phi ~ std_normal();
  }
} else if (regimes) {
  vector[n_cus] leave_first = 1 - head(stay, n_cus);
  vector[n_cus] leave_either = leave_first + 1 - tail(stay, n_cus);
  vector[n_broods] first_score = (log_recruits_per_spawner - expected) ./ sigma[cu];
  vector[n_broods] other_score = first_score - (other_log_alpha[cu] - log_alpha[cu]) ./ sigma[cu];
  target += log_regimes_density(-0.5 * square(first_score), -0.5 * square(other_score),
                                leave_first[cu] ./ leave_either[cu], has_previous .* pow(1 - leave_either[cu], gap),
                                in_turn, n_cus);
  target += -dot_product(broods_of_cu, log_sigma);
} else {
  // A normal likelihood, without taking the log of sigma again for each brood.
  target += -0.5 * dot_self((log_recruits_per_spawner - expected) ./ sigma[cu]) - dot_product(broods_of_cu, log_sigma);
}

if (precision_prior[2] > 0) {
  target += gamma_lpdf(exp(-2 * log_sigma) | precision_prior[1], precision_prior[2]);
  if (posterior) {
    target += -2 * sum(log_sigma);  // Jacobian of the precision
  }
}
if (has_density_prior) {
  density ~ normal(density_mean, density_sd);
}
if (hierarchical) {
  real mu = hyper[1] - survival_effect * mean(prior_log_survival);
  target += normal_lpdf(log_alpha - survival_effect * prior_log_survival | mu, exp(hyper[2]));
  if (log_alpha_prior[2] > 0) {
    target += normal_lpdf(mu | log_alpha_prior[1], log_alpha_prior[2]);
  }
  if (among_cus_prior[2] > 0) {
    target += gamma_lpdf(exp(-2 * hyper[2]) | among_cus_prior[1], among_cus_prior[2]) - 2 * hyper[2];
  }
} else if (log_alpha_prior[2] > 0) {
  target += normal_lpdf(log_alpha - survival_effect * prior_log_survival | log_alpha_prior[1], log_alpha_prior[2]);
  if (regimes) {
    target += normal_lpdf(other_log_alpha - survival_effect * prior_log_survival | log_alpha_prior[1], log_alpha_prior[2]);
  }
}
if (n_stated > 0) {
  // In the order of FitPriors.by_parameter, in recruitment/fit_priors.py.
  vector[n_cus + rows(density) + n_cus + rows(gamma) + rows(hyper) + rows(atanh_phi) + rows(log_walk_sd) + n_effects
         + rows(other_log_alpha) + rows(stay)] every
    = append_row(log_alpha - survival_effect * prior_log_survival,
      append_row(density,
      append_row(log_sigma,
      append_row(gamma,
      append_row(hyper - survival_effect * mean(prior_log_survival) * head([1, 0]', rows(hyper)),
      append_row(atanh_phi,
      append_row(log_walk_sd,
      append_row(effects,
      append_row(other_log_alpha - survival_effect * head(prior_log_survival, rows(other_log_alpha)), stay)))))))));
  for (i in 1:n_stated) {
    target += log_prior(every[stated_on[i]], stated[i], stated_jacobian[i]);
  }
}
