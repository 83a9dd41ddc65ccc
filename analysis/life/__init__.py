"""Life models: how likely one specimen is to have failed by N cycles at a stress range."""
