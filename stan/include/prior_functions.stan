// The log density, less a constant, of a prior at the value x of the quantity that it is on.
// The families are those of FAMILIES in inputs/settings/priors.py, in order from zero.
real log_stated_prior(real x, data vector prior) {
  if (prior[1] == 1) {
    return -0.5 * square((x - prior[2]) / prior[3]);  // normal
  } else if (prior[1] == 2) {
    return -0.5 * square(log(x / prior[2]) / prior[3]) - log(x);  // lognormal
  } else if (prior[1] == 3) {
    return (prior[2] - 1) * log(x) - prior[3] * x;  // gamma
  } else if (prior[1] == 4) {
    return -(prior[2] + 1) * log(x) - prior[3] / x;  // inverse gamma
  } else if (prior[1] == 5) {
    return (prior[2] - 1) * log(x) + (prior[3] - 1) * log1m(x);  // beta
  }
  return 0 * x;  // flat
}

// The log prior of a sampled value. `prior` comes from SampledPrior.for_stan; `jacobian_weight` is 0 for a mode.
real log_prior(real sampled, data vector prior, data real jacobian_weight) {
  real linear = prior[5] * sampled + prior[6];
  if (prior[4] == 1) {
    return log_stated_prior(exp(linear), prior) + jacobian_weight * linear;
  } else if (prior[4] == 2) {
    return log_stated_prior(tanh(linear), prior) - jacobian_weight * 2 * log(cosh(linear));
  }
  return log_stated_prior(linear, prior);
}
