"""The outlook: what happens next under each harvest rule, and how long rebuilding takes."""
