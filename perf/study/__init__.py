"""A simulation study of the two logistic LRPs."""
