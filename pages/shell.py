"""The script that Streamlit runs for every visit and every change. A script cannot use relative imports."""

from hedgelab.pages.navigation import navigate

navigate()
