"""Jobs join the parts: files, the store, the measures."""
