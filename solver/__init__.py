"""`solve`, `bound`, `solve_model` and the site study: who runs when."""
