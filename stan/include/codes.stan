// Names for the choices that arrive as data. coho_toolkit/recruitment/codes.py is its twin.

// The curve.
int RICKER() { return 1; }
int BEVERTON_HOLT() { return 2; }
int DERISO() { return 3; }
int HOCKEY_STICK() { return 4; }
int LOGISTIC_HOCKEY_STICK() { return 5; }
int POWER() { return 6; }
int DENSITY_INDEPENDENT() { return 7; }

// What the parameter `density` is.
int BETA() { return 0; }
int LOG_BETA() { return 1; }
int LOGIT_BETA() { return 2; }
int SREP() { return 3; }
int ABSENT() { return 4; }
