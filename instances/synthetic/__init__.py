"""Seeded generators: street-like networks, debris scenarios, and look-alikes of the paper's case studies."""
