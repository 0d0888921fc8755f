"""The day-ahead methods: a heuristic, joined to the model that prices its optimal recourse."""
