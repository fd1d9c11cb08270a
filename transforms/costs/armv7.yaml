# Rough relative prices, not measurements. A read-modify-write is a load and a store.
version: 1
mapping: armv7-leading
prices: { R: 1, W: 1, F.isb: 10, F.dmb_st: 15, F: 30 }
