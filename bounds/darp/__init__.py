"""Lower bounds for the classic dial-a-ride problem."""
