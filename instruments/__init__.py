"""Customers' instruments, and the laboratory's own standards and chambers."""
