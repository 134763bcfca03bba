"""What the algorithms return: frozen dataclasses that speak in the user's labels."""
