"""Discrete equivalents of continuous models."""
