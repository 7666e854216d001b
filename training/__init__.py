"""Makes the weights of `neural`: `python -m training`."""
