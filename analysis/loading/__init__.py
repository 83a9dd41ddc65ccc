"""Spectra, traffic and Miner's rule."""
