"""This package holds graphs and their computed lists in memory."""
