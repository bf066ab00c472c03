"""Random Versailles programs, alone and as modules that Lumi calls."""
