"""What is answered: plans, results, timetables and the checker."""
