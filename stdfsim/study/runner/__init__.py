"""From the cells that a store lacks to tasks, processes and rows."""
