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
int<lower=0, upper=1> has_capacity_prior;
vector[n_cus * has_capacity_prior] capacity_mean;
vector[n_cus * has_capacity_prior] capacity_sd;
// 0: the penalised likelihood that TMB maximises, with no bounds and so no Jacobian. 1: the posterior.
int<lower=0, upper=1> posterior;
