"""Transfer functions and state space: reading, holding and printing them."""
