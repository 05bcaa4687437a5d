"""A form for each kind of controller."""
