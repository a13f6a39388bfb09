"""The optimizer `portfolio`, and the searches among which it divides its budget."""
