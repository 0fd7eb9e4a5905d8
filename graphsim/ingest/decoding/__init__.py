"""Bytes to numbered lines: the one place that deals with encodings and line ends."""
