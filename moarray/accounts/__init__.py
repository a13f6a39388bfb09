"""What a task keeps of a run: a stamp of each evaluation, the journal and the log."""
