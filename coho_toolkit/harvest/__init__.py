"""Harvest analyses: grids, history, allowable harm, and policy simulation."""
