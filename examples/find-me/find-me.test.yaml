dial: find-me.ccxml
scenarios:
  - name: the first to answer gets the caller
    steps:
      - { rings: "sip:desk@127.0.0.1:5071", as: desk }
      - { rings: "sip:mobile@127.0.0.1:5072", as: mobile }
      - { rings: "sip:home@127.0.0.1:5073", outcome: busy }
      - answer: mobile
      - joined: mobile
      - ended: desk
      - hangup: mobile
      - ended

  - name: nobody answers
    steps:
      - refused: 480
