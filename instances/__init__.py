"""What is asked: data types, travel times, readers and generators."""
