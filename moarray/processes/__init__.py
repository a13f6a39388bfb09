"""Child processes: starting them, exchanging messages, and stopping them."""
