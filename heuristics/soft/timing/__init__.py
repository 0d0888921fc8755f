"""The cheapest timetable of a route with soft windows, for the searches."""
