dial: click-to-call.ccxml
start: { from: 5550101, to: 5550102 }
scenarios:
  - name: the two are joined
    steps:
      - { rings: 5550101, as: me, outcome: answered }
      - { rings: 5550102, as: you, outcome: answered }
      - { party: me, joined: you }
      - hangup: you
      - ended: me

  - name: the first is told of a busy line
    steps:
      - { rings: 5550101, as: me, outcome: answered }
      - { rings: 5550102, outcome: busy }
      - { party: me, hears: The line is busy. }
      - ended: me
