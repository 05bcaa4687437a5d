"""The open project, with its background threads, signals and autosave."""
