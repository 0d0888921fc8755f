"""Bundled instances, one folder each, read as `example:NAME`."""
