"""The report: one HTML file, which holds riders' homes and so may load and send nothing."""
