"""Recommend items for one basket or user, or for every user."""
