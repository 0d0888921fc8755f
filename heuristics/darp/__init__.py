"""The search for the classic dial-a-ride problem."""
