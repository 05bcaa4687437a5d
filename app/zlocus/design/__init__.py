"""What all kinds of controller share: the process, the controller specification and the control law."""
