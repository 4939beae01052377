"""The HTTP API. It keeps no state and never imports the solver."""
