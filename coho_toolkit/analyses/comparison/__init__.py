"""How well each stock-recruit model predicts."""
