# Rough relative prices, not measurements: what drains the store buffer is dear, and the rest is not.
version: 1
mapping: x86
prices: { R: 1, W: 1, RMW: 20, F.sf: 5, F.mf: 30 }
