"""The paper's ten figures and its claims, from the bundled studies' results."""
