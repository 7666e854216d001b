"""From a table with times to rows that can be treated as a sample."""
