"""The methods that a new smu.toml asks for, with their comments."""

STOCK_RECRUIT = """# Lower benchmark: Sgen. Upper: 0.8 Smsy.
[benchmarks.ricker]
method = "stock_recruit"
estimator = "posterior"
"""
STATE_SPACE = """# A Ricker curve fitted to spawners, catch and ages by return year. Lower benchmark: Sgen. Upper: 0.8 Smsy.
[benchmarks.ricker]
method = "state_space"
"""
PERCENTILES = """# These percentiles suit only productive stocks that are not heavily fished (Res. Doc. 2023/010, Table 12).
# In place of lower and upper, give productivity and harvest_rate to have that table choose.
[benchmarks.percentile]
method = "percentile"
lower = 25
upper = 50
"""
STATUS = """
# Status on four metrics. Absolute abundance compares spawners with 1,500 and 10,000 fish:
# turn it on only where the counts are totals, not an index.
[rapid_status]
absolute_abundance = {absolute}

# The one basis on which status is declared. Other methods are checks on it.
[answer]
method = "rapid"

[logistic]

# [projection]
# exploitation = {{ mean = 0.2, cv_year = 0.3 }}
"""
