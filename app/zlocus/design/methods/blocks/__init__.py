"""A compensator made of blocks in series."""
