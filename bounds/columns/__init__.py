"""The `columns` bound."""
