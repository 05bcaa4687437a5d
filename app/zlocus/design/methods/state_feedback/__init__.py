"""The state-space kind."""
