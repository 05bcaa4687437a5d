"""The design as a PDF."""
