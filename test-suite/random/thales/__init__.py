"""Random Thales programs, and a model of the language that computes what they do."""
