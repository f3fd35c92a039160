"""Periodic autoregression: AR, PAR, PIAR and PARI, their tests, the vector form and autocorrelations."""
