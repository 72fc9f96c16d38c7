"""The logistic LRP that carries the uncertainty of the benchmarks."""
