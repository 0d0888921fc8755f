"""A result for people: the report, the drivers' sheets and GeoJSON, all drawn from one `view`."""
