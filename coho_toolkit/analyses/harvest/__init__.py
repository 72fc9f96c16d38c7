"""Harvest grids and the replayed past (Res. Doc. 2019/001)."""
