"""The parts of the state machines in tests/jobs/test_sequences.py and its sibling for ratings."""
