// Spawners and capacities arrive divided by each CU's mean spawners, so no result depends on the unit.
int<lower=0> n_cus;
int<lower=0> n_broods;
int<lower=0> n_ages;                              // ages with a survival index; 0 for no survival term
array[n_broods] int<lower=1, upper=n_cus> cu;
vector[n_broods] spawners;
vector[n_broods] log_recruits_per_spawner;
matrix[n_broods, n_ages] age_share;
matrix[n_broods, n_ages] log_relative_survival;   // log survival less the CU's reference log survival
int<lower=0, upper=1> bias_correction;
// 0: the penalised likelihood that TMB maximises, with no bounds and so no Jacobian. 1: the posterior.
int<lower=0, upper=1> posterior;

int curve;                                        // see codes.stan
real deriso_shape;
vector[n_broods] log_depensation;                 // log(S / (S + delta))
int density_is;                                   // see codes.stan

// Each prior is a mean and an SD, or for a precision a shape and a rate. An SD of 0 means a flat prior.
vector[n_cus] density_mean;
vector[n_cus] density_sd;
int<lower=0, upper=1> has_density_prior;
vector[n_cus] prior_log_survival;                 // priors apply to log_alpha - gamma x this
vector[2] log_alpha_prior;                        // in a hierarchy, that of the mean
vector[2] gamma_prior;
vector[2] precision_prior;
int<lower=0, upper=1> hierarchical;
vector[2] among_cus_prior;

int<lower=0, upper=1> ar1;
array[n_broods * ar1] int<lower=1, upper=n_broods> previous;
vector[n_broods * ar1] has_previous;
vector[n_broods * ar1] gap;                       // years since the previous brood

int<lower=0> n_steps;                             // of the random walks; 0 for none
matrix[n_broods, n_steps] walk;                   // sums steps, less their mean over the reference period
real walk_sd_prior;

int<lower=0> n_effects;                           // coefficients of covariates
matrix[n_broods, n_effects] covariates;           // less their reference values, in their own SDs
