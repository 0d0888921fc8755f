"""The `validate` command."""


def validate() -> None:
    """Models, heuristics and bounds against each other on small cases."""
    raise NotImplementedError
