"""The data, the choices, the arrays they compile to, and audited answers."""
