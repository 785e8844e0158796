"""Streamlit state, cached calls and shared controls."""
