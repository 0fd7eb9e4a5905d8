"""Each thing that a user does is a job. Jobs join the parts: files, the store and the measures.

These packages import nothing themselves, so that a command loads only the job that it runs.
"""
