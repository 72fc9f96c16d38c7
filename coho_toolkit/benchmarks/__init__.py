"""Lower and upper benchmarks: one module for each method."""
