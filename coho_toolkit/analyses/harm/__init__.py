"""Allowable harm (Res. Doc. 2005/093)."""
