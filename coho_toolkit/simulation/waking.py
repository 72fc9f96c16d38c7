"""For `engines/preloading.py` to import: numba does much of its own importing only when the first kernel is called."""

from coho_toolkit.simulation.streams import pick_draws

pick_draws(seed=0, first_block=0, blocks=1, draws=1)
