"""The report: one HTML file. It holds riders' addresses, so it loads and sends nothing."""
