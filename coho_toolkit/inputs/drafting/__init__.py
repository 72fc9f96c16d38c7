"""`coho init --from`: finds the tables in the user's files, audits them, and writes an smu.toml for them."""
