"""The keys of smu.toml, as pydantic models."""
