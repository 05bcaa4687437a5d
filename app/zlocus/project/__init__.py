"""The immutable project document and its file."""
