"""The parts of column generation that every problem shares."""
