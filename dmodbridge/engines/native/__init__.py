"""Our own engine. It needs no other program."""
