dial: order.html
scenarios:
  - name: an order by keys
    steps:
      - hears: [Welcome to Corner Pizza., "Which size? For Small, press 1. For Large, press 2."]
      - press: 2
      - hears: Extra cheese? For yes, press 1.
      - press: 1
      - hears: [How many?, "To keep 1, just press pound."]
      - press: 12#
      - hears: It must be 9 or less.
      - press: 2#
      - hears: Your four-digit PIN
      - press: 4711
      - hears: For Order, press 1. For Starting again, press 2.
      - press: 1
      - request: thanks.html
        method: POST
        fields: { shop: corner, size: L, cheese: "on", count: 2, pin: 4711 }
      - hears: Your order will be ready

  - name: an order by speech, and a word with the kitchen
    steps:
      - say: family
      - say: no thanks
      - say: three
      - press: 4711
      - say: order
      - { request: thanks.html, fields: { size: L, count: 3 } }
      - say: the kitchen
      - transfer: 5550123

  - name: three silences end the call
    steps:
      - silence
      - silence
      - silence
      - hears: Goodbye.
      - ended
