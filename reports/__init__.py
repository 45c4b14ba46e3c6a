"""Charts, tables and exported documents. Shared by the pages and the command line; knows nothing of Streamlit."""
