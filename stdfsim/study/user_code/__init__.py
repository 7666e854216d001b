"""Users' own code: finding it, telling when it has changed, and calling it."""
