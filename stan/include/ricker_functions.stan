/** Spawners that rebuild to Smsy in one unfished generation (Res. Doc. 2023/010, equation 17).
 *  NaN where none exists. */
real ricker_sgen(real log_alpha, real beta) {
  if (log_alpha <= 0 || beta <= 0) {
    return not_a_number();
  }
  real umsy = 1 - lambert_w0(exp(1 - log_alpha));
  return -lambert_w0(-umsy * exp(-log_alpha)) / beta;
}
