"""The wave climate: how a record is folded into it, stored and read back."""
