"""Stored runs → their scores, each computed once."""
