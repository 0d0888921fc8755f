"""numba's set-up, and compiled routines that know no problem."""
