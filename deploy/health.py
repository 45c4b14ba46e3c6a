"""The container's health check: fails unless the dashboard answers at the port and sub-path that it was given."""

import os
import sys
from http.client import HTTPConnection

base = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/")
connection = HTTPConnection("127.0.0.1", int(os.environ.get("STREAMLIT_SERVER_PORT") or 8501), timeout=4)
try:
    connection.request("GET", f"/{base}/_stcore/health" if base else "/_stcore/health")
    answer = connection.getresponse().read()
except OSError as error:
    sys.exit(f"no answer: {error}")
sys.exit(0 if answer == b"ok" else f"not ready: {answer[:80]!r}")
