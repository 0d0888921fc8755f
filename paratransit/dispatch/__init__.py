"""Answering calls as they come: the dispatcher, and the replay of a day through it."""
