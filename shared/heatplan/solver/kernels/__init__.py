"""The hot loops, in C++, and their typed Python faces."""
