"""The two-run search: ruin and recreate over homes, with two linked routes a vehicle."""
