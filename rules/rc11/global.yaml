# RC11's two transformations of whole programs. rules/rc11ex86 has the forms that hold beside inline assembly.
version: 1
rules:
  - name: promote-published
    kind: promote
    about: Promote a location of one thread, whatever else the program does
    cite: PLDI 2017, §7
    expect: { rc11: unsound, rc11ex86: unsound }

  - name: sequentialize
    kind: sequentialize
    about: Join two threads in any interleaving
    cite: PLDI 2017, §7; OOPSLA 2024, Figure 7
    expect: { rc11ex86: unsound, ex86: unsound, rc11: sound, rc20: sound, sc: sound }
