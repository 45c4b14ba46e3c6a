FROM python:3.11-slim

# Both caches live on the volume. Numba needs a folder that it can write, or the engine cannot be imported.
ENV HEDGELAB_CACHE_DIR=/cache \
    NUMBA_CACHE_DIR=/cache/numba \
    STREAMLIT_SERVER_HEADLESS=true \
    PYTHONUNBUFFERED=1

WORKDIR /app
COPY . .
RUN pip install --no-cache-dir -r requirements.txt \
    && useradd --create-home --uid 1000 hedgelab \
    && install -d -o hedgelab /cache

USER 1000
VOLUME /cache
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8501/_stcore/health')"]

# Setting the browser's address stops Streamlit from asking a web service for the machine's public one.
CMD ["streamlit", "run", "app.py", "--server.address=0.0.0.0", "--server.port=8501", "--browser.serverAddress=localhost"]
