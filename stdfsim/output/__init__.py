"""Text tables, escaping and the plot style."""
