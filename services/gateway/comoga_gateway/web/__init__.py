"""The gateway over HTTP: the API under /v1, the web page, and the guard before both."""
