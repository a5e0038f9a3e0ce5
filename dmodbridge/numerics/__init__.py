"""Solutions as numbers. Points, paths and lines are here, and the two transports are below."""
