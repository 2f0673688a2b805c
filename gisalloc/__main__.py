"""``python -m gisalloc``."""

from gisalloc._cli.main import main

if __name__ == "__main__":
    main()
