"""Every reader and writer of instances."""
