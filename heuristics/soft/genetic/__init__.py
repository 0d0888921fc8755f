"""The genetic algorithm of Jørgensen, Larsen & Bergvinsdottir (2007): cluster, then route."""
