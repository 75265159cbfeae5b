"""The mathematics of balancing: influence coefficients, corrections, weight splitting and the verdict. No dialogue."""
