"""Result tables, run.json, result folders, and what changed between two of them."""
