"""The file formats of published benchmarks."""
