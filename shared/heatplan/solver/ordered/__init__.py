"""The solver for problems in which the order of a furnace's loads matters."""
