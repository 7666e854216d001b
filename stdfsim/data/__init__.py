"""From files or a DataFrame to a record."""
