dial: conference.ccxml
scenarios:
  - name: two callers with the same PIN meet
    steps:
      - hears: Enter your pin
      - press: 1234#
      - { calls: 5550101, as: guest }
      - { party: guest, press: 1234# }
      - joined: guest

  - name: three wrong PINs end the call
    steps:
      - press: 1111#
      - hears: not a valid pin. Try again.
      - silence
      - press: 2222#
      - hears: not a valid pin. Goodbye.
      - ended
