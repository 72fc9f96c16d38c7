"""Generational means, status metrics, the rapid-status tree, and the status of CUs and of the SMU."""
