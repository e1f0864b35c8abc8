"""Meter reads, whose layout shows in their values more than in their header."""
