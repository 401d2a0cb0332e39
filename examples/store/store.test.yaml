dial: store.ts
# These stand in for back-end.js.
http:
  http://127.0.0.1:8070/products:
    type: application/json
    body: |
      [{ "number": "101", "name": "green tea", "cents": 650 }, { "number": "201", "name": "dark coffee", "cents": 1200 }]
  http://127.0.0.1:8070/sign-in?account=12345&pin=2468: { type: application/json, body: '{ "token": "abc" }' }
  http://127.0.0.1:8070/sign-in?account=54321: { status: 429 }
  http://127.0.0.1:8070/sign-in?account=55555: { status: 503 }
  http://127.0.0.1:8070/sign-in: { status: 401 }
  http://127.0.0.1:8070/check-out?card=4000000000000002: { status: 402 }
  http://127.0.0.1:8070/check-out?card=5555555555554444: { status: 504 }
  http://127.0.0.1:8070/check-out?token=abc: { type: application/json, body: '{ "number": 1002 }' }
  http://127.0.0.1:8070/past-orders?token=abc:
    type: application/json
    body: |
      [{ "number": 1001, "date": "2026-03-05", "cents": 1950, "lines": [{ "name": "green tea", "quantity": 3 }] }]

scenarios:
  - name: orders by number and checks out, by keys alone
    steps:
      - hears: What is your account number?
      - press: 12345
      - hears: And your PIN?
      - press: 2468
      - hears: [Main menu, "For order, press 2"]
      - press: 2
      - press: 999
      - hears: We have no such product
      - press: 101
      - hears: How many?
      - press: 2#
      - hears: Your cart has 2 green tea
      - press: 4
      - press: 4111111111111112#
      - hears: [not valid, What is your card number?]
      - press: 4111111111111111#
      - press: 1299
      - hears: [Shall I charge, "13"]
      - press: 1
      - request: http://127.0.0.1:8070/check-out
        method: POST
        fields: { items: 101x2, card: 4111111111111111, expiry: 1299 }
      - hears: Your order number is
      - press: 3
      - hears: Your cart is empty
      - press: 6
      - hears: Goodbye
      - ended

  - name: browses, corrects, changes the cart and checks out, by speech
    steps:
      - say: one two three four five
      - say: two four six eight
      - say: browse
      - hears: green tea
      - silence
      - hears: dark coffee
      - say: that one
      - say: [{ words: two, confidence: 0.5 }]
      - hears: Is that right?
      - say: no I said three
      - hears: Your cart has 3 dark coffee
      - say: order
      - say: [{ words: one zero one, confidence: 0.8 }]
      - hears: [Okay green tea, How many?]
      - say: one
      - say: cart
      - hears: ["42.50", 3 dark coffee]
      - say: green tea
      - say: zero
      - hears: [now comes to, "36"]
      - say: checkout
      - say: four one one one one one one one one one one one one one one one
      - say: one two nine nine
      - say: "yes"
      - { request: "http://127.0.0.1:8070/check-out", fields: { items: 201x3 } }
      - hears: Your order number is

  - name: reads past orders, and goes back to the main menu
    steps:
      - press: 12345
      - press: 2468
      - press: 5
      - hears: [Order, "19.50"]
      - press: 1
      - hears: [3 green tea, Main menu]
      - press: 2
      - hears: What is the product number?
      - press: 9
      - hears: Main menu

  - name: keeps the cart when a card is declined
    steps:
      - press: 12345#2468#2101#1#4
      - press: 4000000000000002#1299#1
      - hears: That card was declined
      - press: 3
      - hears: 1 green tea

  - name: tells of a declined card though keys are typed ahead, and takes 9 at the main menu too
    steps:
      - press: 12345#2468#2101#1#4
      - press: 4000000000000002#1299#13
      - hears: [That card was declined, 1 green tea]
      - press: 9
      - hears: Main menu
      - press: 9
      - press: 9
      - press: 9
      - press: 3
      - hears: 1 green tea

  - name: sends three wrong PINs to an agent
    steps:
      - press: 12345#1111#
      - hears: Those do not match
      - press: 12345#2222#
      - press: 12345#3333#
      - transfer: sip:agent@127.0.0.1:5071

  - name: tells a caller whose account is locked
    steps: [press: "54321#1357#", hears: That account is locked, ended]

  - name: apologizes when the back end is down
    steps: [press: "55555#1357#", hears: I cannot reach the store, transfer: "sip:agent@127.0.0.1:5071"]

  - name: says so when no agent is free either
    steps:
      - press: 55555#1357#
      - { transfer: "sip:agent@127.0.0.1:5071", outcome: busy }
      - hears: no agent is free
      - ended

  - name: does not guess whether a checkout that got no answer went through
    steps:
      - press: 12345#2468#2101#1#4
      - press: 5555555555554444#1299#1
      - hears: I cannot tell whether your order went through
      - transfer: sip:agent@127.0.0.1:5071
