"""Answer any text, also one that the log never saw."""
