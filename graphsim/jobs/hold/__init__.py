"""Files that are wildly unlike their graph. The watcher holds them, and a person decides."""
