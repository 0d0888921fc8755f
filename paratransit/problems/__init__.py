"""What each problem is checked, solved and bounded by. One file each; none loads a solver."""
