"""Plain titles for the methods and forecasters of a field."""

_TITLES = {
    "auto": "Best in validation",
    "tpca": "Patterns of cells",
    "spca": "Patterns of times",
    "stpca": "Both patterns",
    "ar": "Linear",
    "wavelet-nn": "Small networks",
}


def titled(name: str) -> str:
    """'Patterns of cells (tpca)', or for a method with its forecaster, 'Patterns of cells (tpca, ar)'."""
    title = _TITLES.get(name.split(",")[0])
    return name if title is None else f"{title} ({name})"
