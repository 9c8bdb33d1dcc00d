"""Commands behind the run script."""
