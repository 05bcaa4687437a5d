"""The graphical interface, in Qt."""
