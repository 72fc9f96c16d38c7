// One CU's age-structured spawner-recruit model, with error in its counts (Fleischman et al. 2013; Staton et al. 2020).
// It is sampled by return year, in the coordinates of docs/methods/state-space.md. Fish are in units of mean spawners.
// A "cell" is the fish of one age in one return year, or of one brood. Vectors of cells hold one age after another.
functions {
#include prior_functions.stan

  // A value inside bounds, from an unbounded one. `bounds` is whether there is a least and a most, then their values.
  real inside(real free, data vector bounds) {
    if (bounds[1] == 1 && bounds[2] == 1) {
      return bounds[3] + (bounds[4] - bounds[3]) * inv_logit(free);
    } else if (bounds[1] == 1) {
      return bounds[3] + log1p_exp(free - bounds[3]);
    } else if (bounds[2] == 1) {
      return bounds[4] - log1p_exp(bounds[4] - free);
    }
    return free;
  }

  real log_slope_of_inside(real free, data vector bounds) {
    if (bounds[1] == 1 && bounds[2] == 1) {
      return -log1p_exp(free) - log1p_exp(-free);
    } else if (bounds[1] == 1) {
      return -log1p_exp(bounds[3] - free);
    } else if (bounds[2] == 1) {
      return -log1p_exp(free - bounds[4]);
    }
    return 0 * free;
  }

  // The log density of a random walk seen with noise. A Kalman filter integrates out the walk, from its first value on.
  real log_walk_density(vector seen, real first_mean, real first_variance, real step_variance, real noise_variance) {
    real level = first_mean;
    real variance = first_variance;
    real total = 0;
    for (brood in 1:num_elements(seen)) {
      real surprise = seen[brood] - level;
      real spread = variance + noise_variance;
      real gain = variance / spread;
      total += log(spread) + square(surprise) / spread;
      level += gain * surprise;
      variance = gain * noise_variance + step_variance;
    }
    return -0.5 * total;
  }
}
data {
  int<lower=1> n_years;
  int<lower=1> n_ages;
  int<lower=1> n_broods;  // all that have a fish in these years
  int<lower=1> n_early;  // the first of them, whose spawners came before the first year
  int<lower=0> n_errors;
  int<lower=0> n_ratios;
  int<lower=0> n_outside;  // cells of those broods that return before or after these years
  int<lower=1> n_scalars;
  int<lower=0> n_effects;
  int<lower=1> n_fitted;  // n_broods - n_early

  // Log spawners, then log catches: centre + sd * error. An exact one takes the zero that follows the errors.
  vector[2 * n_years] count_centre;
  vector[2 * n_years] count_sd;
  array[2 * n_years] int error_of;
  vector[n_errors] is_observed;
  vector[n_years] is_fished;

  // Each cell's log ratio to the commonest age of its year, in the same way.
  vector[n_years * n_ages] ratio_centre;
  vector[n_years * n_ages] ratio_sd;
  array[n_years * n_ages] int ratio_of;
  array[n_years * n_ages] int year_of;
  vector[n_years * n_ages] age_counts;

  vector[n_outside] outside_centre;
  real outside_sd;
  array[n_broods * n_ages] int cell_of;  // among the years' cells, followed by those outside

  // The mean shares by age, as log ratios to the commonest, in the same way.
  vector[n_ages] maturity_centre;
  vector[n_ages] maturity_sd;
  array[n_ages] int maturity_of;
  matrix[n_ages, n_ages] older;  // 1 where the column's age is at least the row's, for stick-breaking; else 0

  matrix[n_fitted, n_effects] covariates;

  // The scalars, and the place of each among them; 0 for one that this model does not sample.
  real scalar_sd;
  array[n_scalars] vector[6] priors;
  array[n_scalars] vector[4] bounds;
  int log_alpha_at;
  int beta_at;
  int sigma_at;
  int phi_at;
  int walk_sd_at;
  int early_mean_at;
  int early_sd_at;
  int concentration_at;
  array[n_effects] int effects_at;

  int<lower=0, upper=1> samples_mean_curve;  // log_alpha and its prior are of the mean curve, not the median
  vector[2] first_log_alpha;  // the mean and SD of a walk's first value, where that is integrated out
  int<lower=0, upper=1> stationary_start;
  real residual_before_sd;
  vector[6] first_recruits_prior;  // where there is one early brood
  real maturity_weight;
  int<lower=0, upper=1> stick_breaking;
  int<lower=0, upper=1> pooled_harvest;
  vector[2] harvest_shapes;
}
parameters {
  vector[n_scalars] scalars;
  vector[n_errors] errors;
  vector[n_ratios] ratios;
  vector[n_outside] outside;
  vector[n_ages - 1] maturity;
  vector[2 * pooled_harvest] harvest;
}
model {
  vector[n_scalars] value;
  for (i in 1:n_scalars) {
    real free = scalar_sd * scalars[i];
    real bounded = inside(free, bounds[i]);
    value[i] = bounded;
    target += log_prior(bounded, priors[i], 1.0) + log_slope_of_inside(free, bounds[i]);
  }

  // Spawners, catch and run.
  vector[2 * n_years] log_counts = count_centre + count_sd .* append_row(errors, 0)[error_of];
  vector[n_years] log_spawners = head(log_counts, n_years);
  vector[n_years] log_catch = tail(log_counts, n_years);
  vector[n_years] spawners = exp(log_spawners);
  vector[n_years] log_run = log(spawners + is_fished .* exp(log_catch));
  if (n_errors > 0) {
    target += -0.5 * dot_self(is_observed .* errors);
  }

  // The Beta prior of each harvest rate, with its Jacobian.
  real sum_log_rate = dot_product(is_fished, log_catch - log_run);
  real sum_log_escaped = dot_product(is_fished, log_spawners - log_run);
  if (pooled_harvest) {
    real mean_rate = inv_logit(harvest[1]);
    real spread = inv_logit(harvest[2]);
    real a = mean_rate / square(spread);
    real b = (1 - mean_rate) / square(spread);
    target += a * sum_log_rate + b * sum_log_escaped - sum(is_fished) * (lgamma(a) + lgamma(b) - lgamma(a + b));
    target += 0.1 * (log(mean_rate) + log1m(mean_rate)) + log(spread) + log1m(spread);
  } else {
    target += harvest_shapes[1] * sum_log_rate + harvest_shapes[2] * sum_log_escaped;
  }

  // Ages of the run, and from them each brood's recruits and maturity.
  vector[n_broods] log_recruits;
  if (n_ages == 1) {
    log_recruits = log_run;
  } else {
    vector[n_ages] ones = rep_vector(1, n_ages);
    vector[n_years * n_ages] log_weights = ratio_centre + ratio_sd .* append_row(ratios, 0)[ratio_of];
    vector[n_years] log_totals = log(to_matrix(exp(log_weights), n_years, n_ages) * ones);
    vector[n_years * n_ages] log_shares = log_weights - log_totals[year_of];
    target += dot_product(age_counts, log_shares);

    vector[n_outside] log_outside = outside_centre + outside_sd * outside;
    vector[n_broods * n_ages] log_cells = append_row(log_shares + log_run[year_of], log_outside)[cell_of];
    log_recruits = log(to_matrix(exp(log_cells), n_broods, n_ages) * ones);

    vector[n_ages] weights = exp(maturity_centre + maturity_sd .* append_row(maturity, 0)[maturity_of]);
    vector[n_ages] shares = weights / sum(weights);
    real concentration = exp(value[concentration_at]);
    row_vector[n_ages] sum_log_cells = rep_row_vector(1, n_broods) * to_matrix(log_cells, n_broods, n_ages);
    target += n_broods * (lgamma(concentration) - sum(lgamma(concentration * shares)));
    target += concentration * (sum_log_cells * shares - sum(log_recruits));
    target += maturity_weight * sum(log(shares));
    if (stick_breaking) {
      target += -sum(log(head(older * shares, n_ages - 1)));
    }
  }

  if (n_early == 1) {
    target += log_prior(log_recruits[1], first_recruits_prior, 1.0);
  } else {
    target += normal_lpdf(head(log_recruits, n_early) | value[early_mean_at], exp(value[early_sd_at]));
  }

  // The Ricker curve. Each brood's productivity is its log_alpha plus its residual.
  real sigma = exp(value[sigma_at]);
  vector[n_fitted] productivity = tail(log_recruits, n_fitted) - head(log_spawners, n_fitted)
                                  + exp(value[beta_at]) * head(spawners, n_fitted);
  if (n_effects > 0) {
    productivity -= covariates * value[effects_at];
  }
  real log_alpha = first_log_alpha[1];
  if (log_alpha_at > 0) {
    log_alpha = value[log_alpha_at];
  }
  if (walk_sd_at > 0) {
    real first_mean = log_alpha - samples_mean_curve * square(sigma) / 2;
    target += log_walk_density(productivity, first_mean, square(first_log_alpha[2]), exp(2 * value[walk_sd_at]), square(sigma));
  } else if (phi_at > 0) {
    real phi = tanh(value[phi_at]);
    real stationary_sd = sigma * cosh(value[phi_at]);
    real first_sd = stationary_sd;
    if (stationary_start == 0) {
      first_sd = sqrt(square(sigma) + square(phi * residual_before_sd));
    }
    vector[n_fitted] residual = productivity - (log_alpha - samples_mean_curve * square(stationary_sd) / 2);
    target += normal_lpdf(residual[1] | 0, first_sd);
    target += normal_lpdf(tail(residual, n_fitted - 1) | phi * head(residual, n_fitted - 1), sigma);
  } else {
    target += normal_lpdf(productivity | log_alpha - samples_mean_curve * square(sigma) / 2, sigma);
  }
}
