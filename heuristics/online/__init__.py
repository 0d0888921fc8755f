"""The on-line problem of Wolfler Calvo, Colorni, Soldano, Valandro & Cordone."""
