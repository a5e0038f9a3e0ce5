"""`python -m dmodbridge`."""

from dmodbridge.cli import main

if __name__ == "__main__":
    main()
