// log_alpha is the effective productivity: that at the CU's reference survival, and in its reference period.
vector<lower=(posterior && density_is == SREP() ? 0 : negative_infinity())>[n_cus] log_alpha;
// At the mode a plain beta may be negative: the data then show no density dependence.
vector<lower=(posterior && (density_is == BETA() || density_is == SREP()) ? 0 : negative_infinity())>[n_cus * (density_is != ABSENT())] density;
vector[n_cus] log_sigma;
vector[n_ages > 0] gamma;
vector[2 * hierarchical] hyper;                   // the mean of log_alpha over CUs, and the log of their SD
vector[n_cus * ar1] atanh_phi;
vector[n_cus * (n_steps > 0)] log_walk_sd;
vector[n_steps] steps;
vector[n_effects] effects;
