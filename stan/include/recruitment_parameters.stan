// log_alpha is the effective productivity: that at the CU's reference survival, and in its reference period.
vector<lower=log_alpha_least, upper=log_alpha_most>[n_cus] log_alpha;
// At the mode a plain beta may be negative: the data then show no density dependence.
vector<lower=density_least, upper=density_most>[n_cus * (density_is != ABSENT())] density;
vector<lower=log_sigma_least, upper=log_sigma_most>[n_cus] log_sigma;
vector<lower=gamma_least, upper=gamma_most>[n_ages > 0] gamma;
// The mean of log_alpha over CUs, and the log of their SD.
vector<lower=hyper_least, upper=hyper_most>[2 * hierarchical] hyper;
vector<lower=atanh_phi_least, upper=atanh_phi_most>[n_cus * ar1] atanh_phi;
vector<lower=log_walk_sd_least, upper=log_walk_sd_most>[n_cus * (n_steps > 0)] log_walk_sd;
vector[n_steps] steps;
vector<lower=effects_least, upper=effects_most>[n_effects] effects;
// With regimes, log_alpha is that of one and this of the other. They are put in order after sampling: a bound between
// them would make a funnel wherever the data show only one regime.
vector<lower=other_log_alpha_least, upper=other_log_alpha_most>[n_cus * regimes] other_log_alpha;
// The chance of staying in the first regime, for each CU, and then that of staying in the other.
vector<lower=stay_least, upper=stay_most>[2 * n_cus * regimes] stay;
