"""How often the Monte Carlo limits of the example's projection LRPs cover their mean over seeds.

Run it with `python -m perf.monte_carlo_limits [SEEDS]`.
"""

import sys

import polars as pl

import coho_toolkit as coho

EXAMPLE = "data/interior-fraser-coho"


def coverage(seeds: range) -> pl.DataFrame:
    smu = coho.load_smu(EXAMPLE, {"projection.parameter_draws": 0})
    lrps = pl.concat(coho.projection_lrps(smu, seed=seed)["lrp"] for seed in seeds).drop_nulls("estimate")
    estimate = pl.col("estimate")
    covers = (pl.col("lower") <= estimate.mean()) & (estimate.mean() <= pl.col("upper").fill_null(float("inf")))
    by_lrp = lrps.group_by("benchmark", "probability", maintain_order=True)
    return by_lrp.agg(seeds=pl.len(), mean=estimate.mean(), sd=estimate.std(), covered=covers.mean())


if __name__ == "__main__":
    with pl.Config(tbl_rows=-1):
        print(coverage(range(1001, 1001 + int(sys.argv[1] if sys.argv[1:] else 100))))
