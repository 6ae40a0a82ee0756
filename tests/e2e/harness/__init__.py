"""Starts the real programs for end-to-end tests. README.md in the folder above shows how."""
from .cluster import Cluster
from .daemons import Agent, Mediator, Reply
from .processes import PATIENCE, ROOT, Process, Result, free_port, program, wait_until

__all__ = ["Agent", "Cluster", "Mediator", "PATIENCE", "Process", "ROOT", "Reply", "Result", "free_port",
           "program", "wait_until"]
