// Res. Doc. 2023/010, equations 8 to 14.
vector[n_cus] beta = has_capacity_prior ? log_alpha ./ density : density;
vector[n_cus] sigma = exp(log_sigma);
vector[n_cus] intercept = log_alpha - bias_correction * square(sigma) / 2;
vector[n_broods] expected = intercept[cu] - beta[cu] .* spawners;
if (n_ages > 0) {
  expected += log((age_share .* exp(gamma[1] * log_relative_survival)) * rep_vector(1, n_ages));
  gamma ~ normal(0, 10);
}
log_recruits_per_spawner ~ normal(expected, sigma[cu]);
target += gamma_lpdf(exp(-2 * log_sigma) | 0.1, 0.1);
if (posterior) {
  target += -2 * sum(log_sigma);  // Jacobian of the precision
}
if (has_capacity_prior) {
  density ~ normal(capacity_mean, capacity_sd);
}
