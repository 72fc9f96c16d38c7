// The integrated Sgen and logistic LRP model of Res. Doc. 2023/010, equations 1, 2 and 8 to 17.
// Written from the equations as a check on the Stan programs: Smsy and Sgen are found by Newton's method.
#include <TMB.hpp>

const int NEWTON_STEPS = 40;

// Where the yield S exp(a - bS) - S has no slope. In x = bS the function is convex, so steps from 0 never overshoot.
template <class Type>
Type solve_smsy(Type a, Type b) {
  Type x = 0;
  for (int step = 0; step < NEWTON_STEPS; step++) {
    x -= ((1 - x) * exp(a - x) - 1) / ((x - 2) * exp(a - x));
  }
  return x / b;
}

// The spawners whose recruits equal Smsy.
template <class Type>
Type solve_sgen(Type a, Type b, Type smsy) {
  Type s = 0;
  for (int step = 0; step < NEWTON_STEPS; step++) {
    s -= (s * exp(a - b * s) - smsy) / ((1 - b * s) * exp(a - b * s));
  }
  return s;
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IVECTOR(cu);  // of each brood, from 0
  DATA_VECTOR(spawners);
  DATA_VECTOR(recruits);
  DATA_MATRIX(age_share);  // brood by age; no columns for no survival term
  DATA_MATRIX(survival);
  DATA_VECTOR(reference_log_survival);
  DATA_SCALAR(bias_correction);
  DATA_VECTOR(capacity_mean);  // empty for no capacity prior
  DATA_VECTOR(capacity_sd);
  DATA_VECTOR(aggregate);        // by year; empty for no logistic model
  DATA_MATRIX(annual_spawners);  // year by CU
  DATA_VECTOR(others_above);     // by year: CUs outside this fit that were above their benchmark
  DATA_SCALAR(n_others);
  DATA_INTEGER(is_binomial);
  DATA_VECTOR(probabilities);

  PARAMETER_VECTOR(intercept);  // log alpha at a survival of 1
  PARAMETER_VECTOR(density);    // beta, or Srep under a capacity prior
  PARAMETER_VECTOR(log_sigma);
  PARAMETER(gamma);
  PARAMETER_VECTOR(logistic);

  int n_cus = intercept.size();
  vector<Type> log_alpha = intercept + gamma * reference_log_survival, sigma = exp(log_sigma), beta = density;
  vector<Type> smsy(n_cus), sgen(n_cus), srep(n_cus), umsy(n_cus);
  Type nll = -dnorm(gamma, Type(0), Type(10), true);

  for (int i = 0; i < n_cus; i++) {
    if (capacity_mean.size() > 0) {
      beta(i) = log_alpha(i) / density(i);
      nll -= dnorm(density(i), capacity_mean(i), capacity_sd(i), true);
    }
    nll -= dgamma(1 / (sigma(i) * sigma(i)), Type(0.1), Type(1 / 0.1), true);
    // Where no benchmark exists the solvers get harmless values, and the R code reports NA.
    Type a = CppAD::CondExpGt(log_alpha(i), Type(0), log_alpha(i), Type(1));
    Type b = CppAD::CondExpGt(beta(i), Type(0), beta(i), Type(1));
    smsy(i) = solve_smsy(a, b);
    sgen(i) = solve_sgen(a, b, smsy(i));
    srep(i) = a / b;
    umsy(i) = 1 - exp(b * smsy(i) - a);
  }

  for (int k = 0; k < cu.size(); k++) {
    int i = cu(k);
    Type effect = survival.cols() > 0 ? 0 : 1;
    for (int age = 0; age < survival.cols(); age++) {
      effect += age_share(k, age) * exp(gamma * log(survival(k, age)));
    }
    Type expected = intercept(i) - beta(i) * spawners(k) + log(effect) - bias_correction * sigma(i) * sigma(i) / 2;
    nll -= dnorm(log(recruits(k) / spawners(k)), expected, sigma(i), true);
  }

  Type n_all = n_others + n_cus;
  for (int t = 0; t < aggregate.size(); t++) {
    Type above = others_above(t);
    for (int i = 0; i < n_cus; i++) {
      above += CppAD::CondExpGt(annual_spawners(t, i), sgen(i), Type(1), Type(0));
    }
    Type successes = is_binomial ? above : CppAD::CondExpGt(above, n_all - Type(0.5), Type(1), Type(0));
    Type log_odds = logistic(0) + logistic(1) * aggregate(t);
    nll -= successes * log_odds - (is_binomial ? n_all : Type(1)) * log(1 + exp(log_odds));
  }
  vector<Type> lrp = (log(probabilities / (Type(1) - probabilities)) - logistic(0)) / logistic(1);

  ADREPORT(log_alpha);
  ADREPORT(beta);
  ADREPORT(sigma);
  ADREPORT(gamma);
  ADREPORT(sgen);
  ADREPORT(smsy);
  ADREPORT(srep);
  ADREPORT(umsy);
  ADREPORT(lrp);
  return nll;
}
