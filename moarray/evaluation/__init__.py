"""What a task records during a run: evaluated designs, the journal and the search log."""
