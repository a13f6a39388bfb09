"""The data that stages hand on: jobs, stored runs and the manifest."""
