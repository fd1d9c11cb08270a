# Rough relative prices, not measurements. A read-modify-write is a load and a store.
version: 1
mapping: power-leading
prices: { R: 1, W: 1, F.isync: 5, F.eieio: 10, F.lwsync: 15, F.sync: 50 }
