"""The search for a controller that meets the requirements."""
