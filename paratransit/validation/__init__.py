"""`validate`: every method of a problem against the others, and against brute force."""
