"""What the modes for T-- and Thales share: their random choices, and Lumi as their caller."""
