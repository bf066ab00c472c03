"""Valid Lumi programs, whose results a model of the language computes."""
