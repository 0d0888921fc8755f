"""Jitted methods that find plans."""
