"""`portfolio`, the optimizer without settings, and the searches that it shares a budget among."""
