"""What a table means: each check goes on and says what it took, warns, or stops with a question."""
