// Stock-recruit fit of several CUs that share one survival coefficient.
data {
#include recruitment_data.stan
}
parameters {
#include recruitment_parameters.stan
}
model {
#include recruitment_model.stan
}
