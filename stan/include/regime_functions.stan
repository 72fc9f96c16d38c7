/** Values by brood as (CU, turn). A CU that has run out of broods gets `padding`. */
matrix by_turn(vector values, real padding, data array[] int in_turn, int n_cus) {
  return to_matrix(append_row(values, padding)[in_turn], n_cus, size(in_turn) %/% n_cus);
}

/** The log density of broods that are each in one of two hidden regimes, by the forward recursion, for all CUs at once.
 *  `in_first` and `in_other` are each brood's log densities, and `long_run` the stationary chance of the other regime.
 *  `carried` is how much of that chance's departure from it lasts since the brood before: 0 for a CU's first.
 *  coho_toolkit/recruitment/regimes.py is its twin. */
real log_regimes_density(vector in_first, vector in_other, vector long_run, vector carried,
                         data array[] int in_turn, int n_cus) {
  int turns = size(in_turn) %/% n_cus;
  matrix[n_cus, turns] favours_other = by_turn(inv_logit(in_other - in_first), 1, in_turn, n_cus);
  matrix[n_cus, turns] favours_first = by_turn(inv_logit(in_first - in_other), 1, in_turn, n_cus);
  matrix[n_cus, turns] fresh = by_turn((1 - carried) .* long_run, 0, in_turn, n_cus);
  matrix[n_cus, turns] lasting = by_turn(carried, 0, in_turn, n_cus);
  vector[n_cus] total = rep_vector(0, n_cus);
  vector[n_cus] chance = rep_vector(0, n_cus);
  for (turn in 1:turns) {
    vector[n_cus] before = fresh[:, turn] + lasting[:, turn] .* chance;
    vector[n_cus] other = before .* favours_other[:, turn];
    vector[n_cus] either = other + (1 - before) .* favours_first[:, turn];
    total += log(either);
    chance = other ./ either;
  }
  return sum(total) + sum(in_first + log1p_exp(in_other - in_first));
}
