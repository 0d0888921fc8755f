"""Times for routes under hard windows, ride limits and shifts."""
