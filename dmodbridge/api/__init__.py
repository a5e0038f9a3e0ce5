"""The Python interface. `dmodbridge/__init__.py` lists what is public."""
