"""The evaluation of a project into its analysis: the work of one frame of a drag."""
