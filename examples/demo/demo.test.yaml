dial: demo.ccxml
scenarios:
  - name: digits are read back
    steps:
      - hears: To enter digits and hear them read back, press 1. To hang up, press 2.
      - press: 1
      - hears: Enter some digits, then the pound key.
      - press: 2468#
      - hears: [You entered 2 4 6 8., Goodbye.]
      - ended

  - name: the menu takes speech
    steps:
      - say: hang up
      - hears: Goodbye.
      - ended

  - name: keys can be typed ahead
    steps:
      - press: 1007#
      - hears: You entered 0 0 7.
      - logs: The caller entered 3 digits

  - name: three silences end the call
    steps:
      - silence
      - silence
      - silence
      - hears: Let's try another time. Goodbye.
      - ended
