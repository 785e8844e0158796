"""The dashboard. Start it with `lagviz`, or with `streamlit run app.py` in a checkout."""

from lagviz.ui.shell import frame

frame.run()
