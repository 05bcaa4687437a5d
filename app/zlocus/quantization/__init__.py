"""The controller as it will be computed in firmware, and what that does to the loop."""
