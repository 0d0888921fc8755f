"""What is made of a study's folder: the CSV, the tables and the page."""
