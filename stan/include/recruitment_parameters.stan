// log_alpha is the effective productivity: that at the CU's reference survival.
vector<lower=(posterior && has_capacity_prior ? 0 : negative_infinity())>[n_cus] log_alpha;
// beta, or Srep under a capacity prior. The mode may be negative: the data then show no density dependence.
vector<lower=(posterior ? 0 : negative_infinity())>[n_cus] density;
vector[n_cus] log_sigma;
vector[n_ages > 0] gamma;
