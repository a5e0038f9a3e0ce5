"""What the answers of several tasks share."""
