"""Reads files that hold named arrays or sheets: .mat, .npz, .xlsx, JSON and JSON Lines."""
