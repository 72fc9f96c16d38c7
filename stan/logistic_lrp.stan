// The integrated Sgen and logistic model of Res. Doc. 2023/010, sections 2.3.1 and 3.5.1.
// CUs whose benchmark is not a fitted Ricker Sgen enter through others_above; n_cus may be 0.
functions {
#include codes.stan
#include curve_functions.stan
#include prior_functions.stan
#include regime_functions.stan
#include ricker_functions.stan
}
data {
#include recruitment_data.stan
  int<lower=1> n_years;
  vector[n_years] aggregate;                   // divided by its mean
  matrix[n_years, n_cus] annual_spawners;      // on the scale of `spawners`
  int<lower=0> n_others;
  array[n_years] int<lower=0, upper=n_others> others_above;
  int<lower=0, upper=1> is_binomial;           // 0: all CUs above or not. 1: how many are above.
}
parameters {
#include recruitment_parameters.stan
  vector[2] coefficients;                      // intercept and slope
}
model {
#include recruitment_model.stan
  vector[n_years] above = to_vector(others_above);
  for (i in 1:n_cus) {
    vector[n_years] excess = col(annual_spawners, i) - ricker_sgen(log_alpha[i], beta[i]);
    above += ceil(excess ./ (1 + abs(excess)));  // 1 where positive, else 0, without a slow loop over years
  }
  int n_all = n_cus + n_others;
  vector[n_years] successes = is_binomial ? above : floor(above / n_all + 1e-9);
  vector[n_years] log_odds = coefficients[1] + coefficients[2] * aggregate;
  target += dot_product(successes, log_odds) - (is_binomial ? n_all : 1) * sum(log1p_exp(log_odds));
}
