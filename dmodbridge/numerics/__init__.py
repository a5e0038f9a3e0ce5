"""Solutions as numbers, in ball arithmetic."""
