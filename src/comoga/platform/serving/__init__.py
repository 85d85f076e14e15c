"""What the three services share: settings, logs, guards, probes and shutdown."""
