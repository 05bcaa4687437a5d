"""The sidebar's editors, which several workspaces share."""
