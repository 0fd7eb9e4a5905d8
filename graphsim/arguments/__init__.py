"""This package declares, parses and checks the arguments that users pass."""
