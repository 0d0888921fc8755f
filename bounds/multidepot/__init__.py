"""Lower bounds for the multi-depot problem: on cost, on vehicles, and on running cost."""
