"""The Streamlit app. Imports run one way: shell, pages, widgets, session."""
