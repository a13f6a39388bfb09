"""The standard test suites."""
