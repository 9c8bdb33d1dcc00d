"""Suitability and candidate sites."""
