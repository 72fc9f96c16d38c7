"""Simulated spawners, catch and ages by return year, and the study of the state-space model that uses them."""
