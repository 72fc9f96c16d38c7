"""What changed between two sets of results, and why."""
