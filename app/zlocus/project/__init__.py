"""The immutable document, its file and its evaluation."""
