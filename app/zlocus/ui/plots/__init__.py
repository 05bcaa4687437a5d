"""The z-plane, Bode and step views."""
