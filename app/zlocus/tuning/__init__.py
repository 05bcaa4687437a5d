"""Searching for a controller that meets the requirements, and trying it on a family of plants."""
