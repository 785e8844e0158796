"""Results drawn as Plotly figures and pydeck decks."""
