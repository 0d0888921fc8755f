"""The checker of the classic dial-a-ride problem."""
