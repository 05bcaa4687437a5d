"""From a project to its analysis: the work of one frame of a drag."""
