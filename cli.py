"""Run gisalloc from a checkout: ``python cli.py run``."""

from gisalloc._cli.main import main

if __name__ == "__main__":
    main()
