"""Other libraries' problems behind moarray's interface."""
