"""A signal behind readings at uneven times."""
