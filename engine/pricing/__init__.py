"""Option values and Greeks under Black-Scholes and Heston."""
