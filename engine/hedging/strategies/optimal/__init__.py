"""The shares that leave the least SD, learned by backward regression."""
