"""Transport in ball arithmetic, where every radius is a proven bound."""
