// The logistic LRP given one draw of the benchmarks. The posterior of `logistic_bayes` is the equal mixture of this
// one over the draws, so the regression never feeds back into the benchmarks. The toolkit integrates it on a grid.
data {
  int<lower=1> n_years;
  vector<lower=0>[n_years] aggregate;
  array[n_years] int<lower=0, upper=1> all_above;
  real<lower=0, upper=1> weight;    // of each year: under 1 where good and bad years come in runs
  real prior_centre;                // log of the aggregate at which the margins of the CUs run out
  real<lower=0> sd_above;
  real<lower=0> sd_below;
  real<lower=0> steepness_median;
  real<lower=0> steepness_log_sd;
}
parameters {
  vector[1] log_lrp;                // at p = 0.5
  vector[1] log_steepness;          // slope x LRP: free of the unit, and positive
}
model {
  real distance = log_lrp[1] - prior_centre;
  target += -square(fmax(distance, 0) / sd_above) / 2 - square(fmin(distance, 0) / sd_below) / 2;
  log_steepness ~ normal(log(steepness_median), steepness_log_sd);
  target += weight * bernoulli_logit_lpmf(all_above | exp(log_steepness[1]) * (aggregate / exp(log_lrp[1]) - 1));
}
