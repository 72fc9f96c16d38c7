/** The log density of broods that are each in one of two hidden regimes, by the forward recursion.
 *  `in_first` and `in_other` are each brood's log densities, and `long_run` the stationary chance of the other regime.
 *  `carried` is how much of that chance's departure from it lasts since the brood before: 0 for a CU's first.
 *  coho_toolkit/recruitment/regimes.py is its twin. */
real log_regimes_density(vector in_first, vector in_other, vector long_run, vector carried) {
  vector[rows(in_first)] favours_other = inv_logit(in_other - in_first);
  vector[rows(in_first)] favours_first = inv_logit(in_first - in_other);
  vector[rows(in_first)] fresh = (1 - carried) .* long_run;
  real total = sum(in_first + log1p_exp(in_other - in_first));
  real chance = 0;
  for (brood in 1:rows(in_first)) {
    real before = fresh[brood] + carried[brood] * chance;
    real other = before * favours_other[brood];
    real either = other + (1 - before) * favours_first[brood];
    total += log(either);
    chance = other / either;
  }
  return total;
}
