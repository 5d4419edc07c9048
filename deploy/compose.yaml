# An API node and two workers on one host. docs/fleet.md shows how to run it.
services:
  nats:
    image: nats:2.10
    command: [--jetstream]
    restart: unless-stopped

  api:
    build: ..
    command:
      - --role=api
      - --nats=nats://nats:4222
      - --token-file=/run/secrets/tokens
      - --data=/var/lib/mabrrt
    ports: ['127.0.0.1:8080:8080']
    secrets: [tokens]
    volumes: ['jobs:/var/lib/mabrrt']
    restart: unless-stopped

  # A worker serves only its probes and metrics, and publishes no port.
  worker:
    build: ..
    command: [--role=worker, --nats=nats://nats:4222, --no-auth]
    deploy: {replicas: 2}
    restart: unless-stopped

secrets:
  tokens: {file: ./tokens}

volumes:
  jobs: {}
