"""Equilibrium catch against the CUs that it costs, and the profiles from which escapement goals are chosen."""
