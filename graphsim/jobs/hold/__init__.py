"""The watcher holds back files that are very unlike their graph, until a person decides."""
