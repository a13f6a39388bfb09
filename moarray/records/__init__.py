"""The data classes that are passed between stages: jobs, stored runs and the manifest."""
