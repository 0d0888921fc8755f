"""The day-ahead problem as integer programs."""
