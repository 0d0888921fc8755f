"""The multi-depot problem's route timing, its rules for `lns`, and Kim & Haghani's heuristics."""
