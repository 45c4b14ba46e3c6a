"""The Streamlit entry point: `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

# With the navigation in this file, beside pages/, a deep link to a cold server would open the wrong page.
app = st.App(Path(__file__).parent / "pages" / "shell.py")
