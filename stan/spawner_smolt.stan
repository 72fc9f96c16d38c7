// Hierarchical spawner-to-smolt curves, per km of stream (Res. Doc. 2014/089).
functions {
#include codes.stan
#include curve_functions.stan
}
data {
  int<lower=1> n_rows;
  int<lower=1> n_streams;
  int<lower=0, upper=1> depensatory;
  int curve;
  real log_capacity_factor;  // the curve's density coefficient is alpha / (beta x this factor)
  array[n_rows] int<lower=1, upper=n_streams> stream;
  vector[n_rows] spawners;
  vector[n_rows] log_smolts;
  vector[n_streams] log_fewest_spawners;
}
parameters {
  vector[2 + depensatory] mu;      // regional means of log alpha, log beta and log gamma
  vector[3 + depensatory] log_sd;  // of the residuals, log alpha, log beta and log gamma
  vector[n_streams] alpha_score;   // non-centred, as most streams say little about alpha
  vector[n_streams] log_beta;
  vector[n_streams * depensatory] gamma_free;
}
model {
  vector[3 + depensatory] sds = exp(log_sd);
  vector[n_streams] log_alpha = mu[1] + sds[2] * alpha_score;
  vector[n_streams] density = exp(log_alpha - log_beta - log_capacity_factor);
  vector[n_rows] effective = spawners;

  // The first three precisions are gamma(0.001, 0.001); this is that density on the scale of log_sd.
  target += -0.002 * sum(log_sd[1:3]) - 0.001 * sum(exp(-2 * log_sd[1:3]));
  mu[1] ~ normal(4.7, 1000);
  mu[2] ~ normal(7.3, 1000);
  alpha_score ~ std_normal();
  log_beta ~ normal(mu[2], sds[3]);
  if (depensatory) {
    // The score of log gamma follows gamma_free, and bends to stay below that of the stream's fewest spawners.
    vector[n_streams] limit = (log_fewest_spawners - mu[3]) / sds[4];
    vector[n_streams] gap = log1p_exp(limit - gamma_free);
    vector[n_streams] offset_spawners = exp(log_fewest_spawners - sds[4] * gap);
    mu[3] ~ normal(1.9, 1);
    // Half-normal(0, 1). The data cannot rule out gammas near zero, so under the paper's prior this SD has no bound.
    target += log_sd[4] - 0.5 * square(sds[4]);
    target += -0.5 * dot_self(limit - gap) - sum(log1p_exp(gamma_free - limit));
    effective = spawners - offset_spawners[stream];
  }
  log_smolts ~ normal(log_alpha[stream] + log(effective) + log_density_effect(curve, density[stream], effective, 1.0),
                      sds[1]);
}
