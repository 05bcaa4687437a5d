"""The design methods. Each yields a ControlLaw."""
