version: 1
rules:
  - name: strengthen
    kind: strengthen
    about: Give an access or a fence a stronger mode
    cite: OOPSLA 2024, §4.4.2 and Figure 5
    asm: true
    where: "$from < $to"
    expect: { rc11ex86: sound, rc11: sound, rc20: sound, sc: sound }
