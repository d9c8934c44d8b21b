services:
  roost:
    build: .
    ports:
      - "127.0.0.1:${ROOST_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${ROOST_HTTP_PORT:-8080}:8080"
    environment:
      # Left empty, one is made: docker compose exec roost cat /data/operator-token
      ROOST_OPERATOR_TOKEN: ${ROOST_OPERATOR_TOKEN:-}
    volumes:
      - data:/data
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=5)
      interval: 10s
      start_period: 60s
    restart: unless-stopped

volumes:
  data:
