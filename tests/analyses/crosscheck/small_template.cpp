// A small template with the interface of the old scripts. Define CAPACITY for the variant with a prior on Srep.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(S); DATA_VECTOR(logR); DATA_VECTOR(P_3); DATA_VECTOR(logSurv_3); DATA_VECTOR(logSurv_4);
  DATA_IVECTOR(stk); DATA_IVECTOR(yr); DATA_VECTOR(muLSurv); DATA_INTEGER(N_Stks); DATA_INTEGER(BiasCorrect);
  DATA_VECTOR(LM_S); DATA_IVECTOR(LM_yr); DATA_IVECTOR(LM_stk); DATA_VECTOR(LM_Agg_Abund); DATA_INTEGER(Bern_Logistic);
  DATA_VECTOR(Pred_Abund); DATA_VECTOR(Pred_Spwn); DATA_IVECTOR(stk_predS);
  DATA_SCALAR(Tau_dist); DATA_SCALAR(gamma_mean); DATA_SCALAR(gamma_sig); DATA_SCALAR(Sgen_sig); DATA_SCALAR(p);
  PARAMETER_VECTOR(logA); PARAMETER_VECTOR(logSigma); PARAMETER(gamma); PARAMETER_VECTOR(logSgen);
  PARAMETER(B_0); PARAMETER(B_1);

  vector<Type> a = logA + gamma * muLSurv, sigma = exp(logSigma), Sgen = exp(logSgen), SMSY(N_Stks);
  Type nll = -dnorm(gamma, gamma_mean, gamma_sig, true);
#ifdef CAPACITY
  DATA_VECTOR(cap_mean); DATA_SCALAR(cap_sig); PARAMETER_VECTOR(cap);
  vector<Type> b = a / cap;
  nll -= dnorm(cap, cap_mean, cap_sig, true).sum();
#else
  PARAMETER_VECTOR(logB);
  vector<Type> b = exp(logB);
#endif
  for (int i = 0; i < N_Stks; i++) {
    Type x = 0;
    for (int step = 0; step < 20; step++) x += (1 - x - exp(x - a(i))) / (2 - x);
    SMSY(i) = x / b(i);
    nll -= dnorm(Sgen(i) * exp(a(i) - b(i) * Sgen(i)), SMSY(i), Sgen_sig, true);
    nll -= dgamma(exp(-2 * logSigma(i)), Tau_dist, 1 / Tau_dist, true);
  }
  for (int k = 0; k < S.size(); k++) {
    int i = stk(getenv("INDEX_OUT_OF_RANGE") ? k + 1000 : k);  // so that one compilation serves two tests
    Type effect = P_3(k) * exp(gamma * logSurv_3(k)) + (1 - P_3(k)) * exp(gamma * logSurv_4(k));
    nll -= dnorm(logR(k), log(S(k) * effect) + logA(i) - b(i) * S(k) - BiasCorrect * sigma(i) * sigma(i) / 2, sigma(i), true);
  }
  vector<Type> good(LM_Agg_Abund.size());
  good.fill(1);
  for (int k = 0; k < LM_S.size(); k++) good(LM_yr(k)) *= CppAD::CondExpGt(LM_S(k), Sgen(LM_stk(k)), Type(1), Type(0));
  vector<Type> odds = B_0 + B_1 * LM_Agg_Abund;
  nll -= (good * odds - log(1 + exp(odds))).sum();

  vector<Type> SRep = a / b, A = exp(a);
  Type Agg_LRP = (log(p / (1 - p)) - B_0) / B_1;
  ADREPORT(SMSY); ADREPORT(Sgen); ADREPORT(SRep); ADREPORT(A); ADREPORT(Agg_LRP);
  return nll;
}
