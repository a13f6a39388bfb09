# Read by pyswarms in place of its default, which writes report.log and resets the root logger.
version: 1
incremental: true
