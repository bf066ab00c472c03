"""Compiles and runs programs, compares them with the model, and shrinks those that fail."""
