"""Instances and files that several tests share."""
