"""A simulation study of the two logistic LRPs. That of CU status is in `decision`."""
