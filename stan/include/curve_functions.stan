/** log(R / S) - log_alpha for each curve. coho_toolkit/recruitment/shapes.py has the codes, and is its twin. */
vector log_density_effect(int curve, vector beta, vector spawners, real shape) {
  vector[rows(beta)] x = beta .* spawners;
  if (curve == 1) {
    return -x;
  } else if (curve == 2) {
    return -log1p(x);
  } else if (curve == 3) {
    return -log1p(shape * x) / shape;
  } else if (curve == 4) {
    return -log(fmax(x, 1));
  } else if (curve == 5) {
    real q = log1p_exp(1);
    return log((1 - log1p_exp(1 - (1 + exp(-1)) * q * x) / q) ./ x);
  } else if (curve == 6) {
    return (beta - 1) .* log(spawners);
  }
  return rep_vector(0, rows(beta));
}
