"""Tools for work on the project. They are no part of the package."""
