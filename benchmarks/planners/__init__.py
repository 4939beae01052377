"""How long a planner waits: for tables to be read, and for a plan to be written and drawn."""
