"""The only code that calls one stage after another."""
