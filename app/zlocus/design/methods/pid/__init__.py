"""The PID kind."""
