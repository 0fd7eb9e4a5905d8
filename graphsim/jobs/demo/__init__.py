"""See graphsim work, on a synthetic click log."""
