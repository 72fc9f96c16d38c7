// The family of stock-recruit models, for several CUs that share one survival coefficient.
functions {
#include codes.stan
#include curve_functions.stan
#include prior_functions.stan
#include regime_functions.stan
}
data {
#include recruitment_data.stan
}
parameters {
#include recruitment_parameters.stan
}
model {
#include recruitment_model.stan
}
