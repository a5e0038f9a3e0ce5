"""The eigenring of a Pfaffian system, and its direct summands."""
