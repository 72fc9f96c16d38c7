"""From the user's files to one validated, immutable Smu."""
