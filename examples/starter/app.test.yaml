# Calls that `tipring test` plays against the application, with no phone.
dial: app.ccxml
scenarios:
  - name: 1 gives the opening hours
    steps:
      - hears: For our opening hours, press 1.
      - press: 1
      - hears: We are open from nine to five.
      - logs: The caller chose hours
      - ended

  - name: the address can be asked for in words
    steps:
      - say: address
      - hears: We are at twelve Harbour Street.
      - ended

  - name: three silences end the call
    steps:
      - silence
      - silence
      - silence
      - hears: Please call again.
      - ended
