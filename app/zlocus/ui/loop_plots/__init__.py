"""The parts of plots that several workspaces share."""
