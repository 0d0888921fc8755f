"""Exact models of the classic dial-a-ride problem."""
