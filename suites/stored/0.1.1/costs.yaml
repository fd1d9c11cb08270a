version: 1
mapping: power-trailing
prices: { R: 1, W: 2, F.lwsync: 10 }
default: 100
