dial: queue.ccxml
session: shared
scenarios:
  - name: callers are served in order
    steps:
      - hears: Please hold
      - plays: music.ulaw
      - { calls: 5550101, as: second }
      - { rings: "sip:alice@127.0.0.1:5071", as: alice }
      - { rings: "sip:bob@127.0.0.1:5072", as: bob, outcome: answered }
      - joined: bob
      - answer: alice
      - { party: second, joined: alice }

  - name: after five minutes a caller is asked to call again
    steps:
      - hears: Nobody is free
      - ended
