"""Runs the command as `python -m coho_toolkit`."""

from coho_toolkit.cli import main

if __name__ == "__main__":
    main()
