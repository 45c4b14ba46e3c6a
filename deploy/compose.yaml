# Two processes behind nginx, with one cache of results: docker compose -f deploy/compose.yaml up --build
name: hedgelab

x-settings: &settings
  STREAMLIT_SERVER_BASE_URL_PATH: ${HEDGELAB_PATH:-}
  HEDGELAB_THREADS: ${HEDGELAB_THREADS:-}

x-process: &process
  build: ..
  restart: unless-stopped
  volumes:
    - results:/cache

# nginx looks the processes up when it starts, so it restarts when one is replaced.
x-awaited: &awaited
  condition: service_healthy
  restart: true

services:
  hedgelab-1:
    <<: *process
    environment:
      <<: *settings
      STREAMLIT_SERVER_PORT: "8501"

  hedgelab-2:
    <<: *process
    environment:
      <<: *settings
      STREAMLIT_SERVER_PORT: "8502"

  nginx:
    image: nginx:stable-alpine
    restart: unless-stopped
    depends_on:
      hedgelab-1: *awaited
      hedgelab-2: *awaited
    ports:
      - "${HEDGELAB_LISTEN:-127.0.0.1:8080}:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro

volumes:
  results:
