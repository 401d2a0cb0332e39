dial: screening.ccxml
from: 5550142
scenarios:
  - name: the owner takes the call
    steps:
      - { rings: "sip:owner@127.0.0.1:5071", as: owner, outcome: answered }
      - { party: owner, hears: Call from 5 5 5 0 1 4 2 }
      - { party: owner, press: 1 }
      - joined: owner
      - hangup
      - ended: owner

  - name: voicemail presses no key
    steps:
      - { rings: "sip:owner@127.0.0.1:5071", as: owner, outcome: answered }
      - silence: owner
      - refused: 480

  - name: a blocked number is refused
    from: 5550199
    steps:
      - refused: 403
