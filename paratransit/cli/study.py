"""The `study` command."""


def study() -> None:
    """Instances × methods × seeds, with tables and plots."""
    raise NotImplementedError
