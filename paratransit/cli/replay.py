"""The `replay` command."""


def replay() -> None:
    """A day of calls, answered one by one."""
    raise NotImplementedError
