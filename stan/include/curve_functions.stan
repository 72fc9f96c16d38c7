/** log(R / S) - log_alpha for each curve. coho_toolkit/recruitment/shapes.py is its twin. */
vector log_density_effect(int curve, vector beta, vector spawners, real shape) {
  if (curve == RICKER()) {
    return beta .* (-spawners);
  }
  vector[rows(spawners)] x = beta .* spawners;
  if (curve == BEVERTON_HOLT()) {
    return -log1p(x);
  } else if (curve == DERISO()) {
    return -log1p(shape * x) / shape;
  } else if (curve == HOCKEY_STICK()) {
    return -log(fmax(x, 1));
  } else if (curve == LOGISTIC_HOCKEY_STICK()) {
    real q = log1p_exp(1);
    return log((1 - log1p_exp(1 - (1 + exp(-1)) * q * x) / q) ./ x);
  } else if (curve == POWER()) {
    return (beta - 1) .* log(spawners);
  }
  return rep_vector(0, rows(spawners));
}
