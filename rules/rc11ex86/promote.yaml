version: 1
rules:
  - name: promote
    kind: promote
    about: Keep a location that only one thread uses in a register
    cite: OOPSLA 2024, Theorem D.15, repaired
    requires: [no-mixed-sc]
    except: [RMW.tso, W.tso, W.nt]
    expect: { rc11ex86: sound, rc11: sound, rc20: sound, sc: sound }

  - name: promote-asm-published
    kind: promote
    about: Promote any location of one thread that no assembly read-modify-write accesses
    cite: OOPSLA 2024, Theorem D.15
    except: [RMW.tso]
    expect: { rc11ex86: unsound }
