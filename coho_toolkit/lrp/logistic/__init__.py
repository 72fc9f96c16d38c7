"""The logistic-regression LRP, as published."""
