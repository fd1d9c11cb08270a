# mp.litmus for RISC-V, in the manner of a compiler.
	.text
P0:
	lui	a0, %hi(data)
	li	a1, 42
	sw	a1, %lo(data)(a0)
	fence	rw, w
	li	a1, 1
	sw	a1, flag, a0
	ret
P1:
	lw	a0, flag
	fence	r, rw
	li	a1, -1
	beqz	a0, 1f
	lw	a1, data
1:	sw	a0, P1_r0, a2
	sw	a1, P1_r1, a2
	ret

	.bss
data:	.zero	4
flag:	.zero	4
P1_r0:	.zero	4
P1_r1:	.zero	4
