// Spawners and capacities arrive divided by each CU's mean spawners, so no result depends on the unit.
int<lower=0> n_cus;
int<lower=0> n_broods;
int<lower=0> n_ages;                              // ages with a survival index; 0 for no survival term
array[n_broods] int<lower=1, upper=n_cus> cu;
vector[n_broods] spawners;
vector[n_broods] log_recruits_per_spawner;        // less any depensation, log(S / (S + delta))
vector[n_cus] broods_of_cu;
matrix[n_broods, n_ages] age_share;
// Ages and CUs share years of survival, so each distinct value is given, and raised to gamma, once.
int<lower=0> n_survivals;
vector[n_survivals] log_survival;
array[n_ages, n_broods] int<lower=1, upper=n_survivals> survival_of;
vector[n_cus] reference_log_survival;
int<lower=0, upper=1> bias_correction;
// 0: the penalised likelihood that TMB maximises, with no bounds and so no Jacobian. 1: the posterior.
int<lower=0, upper=1> posterior;

int curve;                                        // see codes.stan
real deriso_shape;
int density_is;                                   // see codes.stan
// 1: `log_alpha` is taken at the mean spawners, where it is nearly independent of beta. Only for a flat prior on it.
int<lower=0, upper=1> centred;

int<lower=0> n_plain;                             // CUs whose `density` is beta itself, though the others' is its log
array[n_plain] int<lower=1, upper=n_cus> plain;
int<lower=0, upper=1> hierarchical;
int<lower=0, upper=1> ar1;
int<lower=0, upper=1> regimes;
array[n_broods * (ar1 + regimes)] int<lower=1, upper=n_broods> previous;
vector[n_broods * (ar1 + regimes)] has_previous;
vector[n_broods * (ar1 + regimes)] gap;           // years since the previous brood
int<lower=0> n_turns;                             // the most broods of any CU; 0 without regimes
array[n_turns * n_cus] int in_turn;               // each CU's first brood, then its second; n_broods + 1 for none

int<lower=0> n_steps;                             // of the random walks; 0 for none
matrix[n_broods, n_steps] walk;                   // sums steps, less their mean over the reference period

int<lower=0> n_effects;                           // coefficients of covariates
matrix[n_broods, n_effects] covariates;           // less their reference values, in their own SDs

// A prior of the usual form takes one statement for all CUs, which is fast. It is a mean and an SD, or for a precision a
// shape and a rate. Zeros mean that the prior is flat, or is among the stated ones below.
vector[n_cus] density_mean;
vector[n_cus] density_sd;
int<lower=0, upper=1> has_density_prior;
vector[n_cus] prior_log_survival;                 // priors apply to log_alpha - gamma x this
vector[2] log_alpha_prior;                        // in a hierarchy, that of the mean
vector[2] gamma_prior;
vector[2] precision_prior;
vector[2] among_cus_prior;
int<lower=0, upper=1> usual_phi_prior;
real walk_sd_prior;                               // of a half-normal

// Priors of any other form, one by one: see prior_functions.stan.
int<lower=0> n_stated;
array[n_stated] int stated_on;                    // the place among all the parameters that can have one
array[n_stated] vector[6] stated;
vector[n_stated] stated_jacobian;

// Bounds, which are infinite where there are none, as they always are at the mode.
vector[n_cus] log_alpha_least;
vector[n_cus] log_alpha_most;
vector[n_cus * (density_is != ABSENT())] density_least;
vector[n_cus * (density_is != ABSENT())] density_most;
vector[n_cus] log_sigma_least;
vector[n_cus] log_sigma_most;
vector[n_ages > 0] gamma_least;
vector[n_ages > 0] gamma_most;
vector[2 * hierarchical] hyper_least;
vector[2 * hierarchical] hyper_most;
vector[n_cus * ar1] atanh_phi_least;
vector[n_cus * ar1] atanh_phi_most;
vector[n_cus * (n_steps > 0)] log_walk_sd_least;
vector[n_cus * (n_steps > 0)] log_walk_sd_most;
vector[n_effects] effects_least;
vector[n_effects] effects_most;
vector[n_cus * regimes] other_log_alpha_least;
vector[n_cus * regimes] other_log_alpha_most;
vector[2 * n_cus * regimes] stay_least;
vector[2 * n_cus * regimes] stay_most;
