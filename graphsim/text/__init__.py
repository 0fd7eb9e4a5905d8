"""This package normalises text, splits it into words, and finds personal data in it."""
