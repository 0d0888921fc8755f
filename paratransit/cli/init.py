"""The `init` command."""


def init() -> None:
    """A folder or workbook to fill in."""
    raise NotImplementedError
