"""What sits on the core. Each adapter imports only the core's public API."""
