"""Study file → cells → stored runs → a row of indicators for each run."""
