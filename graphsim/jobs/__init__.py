"""A package for each thing that a user does. Jobs join the parts: files, the store, the measures.

These packages import nothing themselves, so that a command loads only the job that it runs.
"""
