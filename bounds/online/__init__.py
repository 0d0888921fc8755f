"""What no dispatcher could have bettered, had it known every call."""
