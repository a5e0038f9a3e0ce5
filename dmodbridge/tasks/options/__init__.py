"""The options of the tasks, and their reading into typed values."""
