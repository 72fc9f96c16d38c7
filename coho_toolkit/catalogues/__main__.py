"""Updates the catalogues, and prints what is left to do by hand."""

import sys

from coho_toolkit.catalogues import FOLDER, PACKAGE
from coho_toolkit.catalogues.upkeep import faults, update

if __name__ == "__main__":
    update(PACKAGE, FOLDER)
    sys.exit("\n".join(faults(PACKAGE, FOLDER)) or None)
