"""From a config to stored results: reading it, seeding, executors and the result store."""
