"""Figures, templates and text. A report is drawn from result tables alone, so it can be redrawn without a fit."""
