"""The public functions. Each command is a thin call to one of them; import them from coho_toolkit itself."""
