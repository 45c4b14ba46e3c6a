FROM python:3.11-slim

ENV HEDGELAB_CACHE_DIR=/cache \
    STREAMLIT_SERVER_HEADLESS=true \
    STREAMLIT_SERVER_PORT=8501 \
    PYTHONUNBUFFERED=1

WORKDIR /app
COPY . .
# The compiled engine is code, so it stays beside the source, where the server can read it and cannot write it.
# On a processor other than the builder's, the server compiles it again into its own home folder.
RUN pip install --no-cache-dir -r requirements.txt \
    && python -m compileall -q app.py cli.py cache engine pages reports \
    && python deploy/compile.py \
    && useradd --create-home --uid 1000 hedgelab \
    && install -d -o hedgelab /cache

USER 1000
VOLUME /cache
EXPOSE 8501
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["python", "deploy/health.py"]

CMD ["hedgelab", "--address", "0.0.0.0"]
