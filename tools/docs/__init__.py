"""The manual: its generated reference, and its site. `./run docs` starts `__main__`."""
