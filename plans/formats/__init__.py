"""Reading a plan: from JSON, a dictionary or the drivers' sheets."""
