"""Data preparation: infilling and brood tables."""
