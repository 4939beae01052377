"""The count decomposition: choose how many loads of each length every furnace runs, then fill them."""
