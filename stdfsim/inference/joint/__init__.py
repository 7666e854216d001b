"""Several columns at finite levels."""
