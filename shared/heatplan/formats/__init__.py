"""Requests and schedules as documents: reading them with every fault located, and writing them."""
