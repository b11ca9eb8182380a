"""Timed, periodic schedules: building, checking and measuring them."""
