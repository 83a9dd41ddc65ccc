"""The method `wire-breaks`: parallel wires that break one by one (Castillo et al. 1985)."""
