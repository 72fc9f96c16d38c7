"""Harvest rules on a metapopulation (Res. Doc. 2014/090)."""
