// Res. Doc. 2023/010, equations 8 to 14, and the variants of Res. Doc. 2019/001.
vector[n_cus] beta = rep_vector(0, n_cus);
if (density_is == BETA()) {
  beta = density;
} else if (density_is == LOG_BETA()) {
  beta = exp(density);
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
vector[n_cus] intercept = log_alpha - bias_correction * variance / 2;
vector[n_broods] expected = intercept[cu] + log_density_effect(curve, beta[cu], spawners, deriso_shape) + log_depensation;
real survival_effect = 0;
if (n_ages > 0) {
  survival_effect = gamma[1];
  expected += log((age_share .* exp(gamma[1] * log_relative_survival)) * rep_vector(1, n_ages));
  gamma ~ normal(gamma_prior[1], gamma_prior[2]);
}
if (n_effects > 0) {
  expected += covariates * effects;
}
if (n_steps > 0) {
  expected += exp(log_walk_sd[cu]) .* (walk * steps);
  steps ~ std_normal();
  target += normal_lpdf(exp(log_walk_sd) | 0, walk_sd_prior) + sum(log_walk_sd);
}
if (ar1) {
  vector[n_broods] carried = has_previous .* pow(tanh(atanh_phi[cu]), gap);
  vector[n_broods] residual = log_recruits_per_spawner - expected;
  target += normal_lpdf(residual | carried .* residual[previous], sqrt(variance[cu] .* (1 - square(carried))));
  atanh_phi ~ std_normal();
} else {
  log_recruits_per_spawner ~ normal(expected, sigma[cu]);
}

target += gamma_lpdf(exp(-2 * log_sigma) | precision_prior[1], precision_prior[2]);
if (posterior) {
  target += -2 * sum(log_sigma);  // Jacobian of the precision
}
if (has_density_prior) {
  density ~ normal(density_mean, density_sd);
}
if (hierarchical) {
  real mu = hyper[1] - survival_effect * mean(prior_log_survival);
  target += normal_lpdf(log_alpha - survival_effect * prior_log_survival | mu, exp(hyper[2]));
  target += normal_lpdf(mu | log_alpha_prior[1], log_alpha_prior[2]);
  target += gamma_lpdf(exp(-2 * hyper[2]) | among_cus_prior[1], among_cus_prior[2]) - 2 * hyper[2];
} else if (log_alpha_prior[2] > 0) {
  target += normal_lpdf(log_alpha - survival_effect * prior_log_survival | log_alpha_prior[1], log_alpha_prior[2]);
}
