"""The algorithm of Houle (2011), section 4.6. Its validity checks are those of `two_run`."""
