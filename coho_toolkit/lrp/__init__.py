"""Aggregate-abundance LRPs: logistic and projected."""
