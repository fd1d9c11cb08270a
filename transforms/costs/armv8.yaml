# Rough relative prices, not measurements. A read-modify-write is a load and a store.
version: 1
mapping: armv8
prices: { R: 1, R.Q: 2, R.A: 3, W: 1, W.L: 5, RMW: 6, F.isb: 10, F.dmb_ld: 10, F.dmb_st: 10, F: 20 }
