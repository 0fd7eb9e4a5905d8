"""Back the local server up to a file, and restore it from one."""
