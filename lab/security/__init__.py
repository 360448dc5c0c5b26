"""Signing in, staying signed in, and the limits on what a request may ask."""
