"""What a replicate records."""
