dial: adviser.ts
scenarios:
  - name: recommends after one question, when one is enough
    steps:
      - hears: What are you looking for?
      - say: sleeping bags
      - hears: When will you go?
      - say: summer
      - hears: [I recommend the Mayfly bag, Would you like it?]
      - say: yes please
      - hears: take your order
      - transfer: sip:agent@127.0.0.1:5071

  - name: works by keys alone, and goes on after a refusal
    steps:
      - press: 1
      - hears: [Who is it for?, "For one or two people, press 1", "For no preference, press 4"]
      - press: 1
      - hears: When will you go?
      - press: 1
      - hears: How will you get there?
      - press: 2
      - hears: I recommend the Molehill tent
      - press: 2
      - hears: What would you like to spend?
      - press: 2
      - hears: I recommend the Burrow tent
      - press: 1
      - transfer: sip:agent@127.0.0.1:5071

  - name: offers three compromises, the nearest first
    steps:
      - say: tents
      - say: couple
      - say: winter
      - say: a small budget
      - hears: [comes nearest, the Cornice tent, It would mean a large budget]
      - say: next
      - hears: [the Molehill tent, It would mean summer trips]
      - silence
      - hears: [the Thistledown tent, "It would mean summer trips, and travel on foot, and a large budget"]
      - say: next
      - hears: end of the list
      - say: the Cornice tent
      - hears: take your order

  - name: never asks a family to squeeze into a tent for two
    steps:
      - press: 1
      - press: 2
      - hears: When will you go?
      - press: 2
      - hears: How will you get there?
      - press: 1
      - hears: [comes nearest, the Longhouse tent]
      - press: 2
      - hears: the Burrow tent
      - press: 2
      - hears: end of the list
      - press: 9
      - hears: Please hold for an agent

  - name: takes the shortest way with a caller who has no preferences
    steps:
      - say: tents
      - say: I don't mind
      - say: any
      - hears: [I will keep this short, What would you like to spend?]
      - say: small
      - hears: I recommend the Molehill tent

  - name: hands a club to the staff, and says so if none is free
    steps:
      - say: tents
      - say: [{ words: club, confidence: 0.5 }]
      - hears: I heard a whole club
      - say: "yes"
      - hears: Clubs get a special price
      - { transfer: "sip:agent@127.0.0.1:5071", outcome: busy }
      - hears: no agent is free
      - ended

  - name: starts again with nothing remembered
    steps:
      - say: sleeping bags
      - say: winter
      - say: start again
      - hears: What are you looking for?
      - say: sleeping bags
      - hears: When will you go?
      - say: agent
      - transfer: sip:agent@127.0.0.1:5071

  - name: hands over after three failures
    steps: [silence, say: a canoe, silence, transfer: "sip:agent@127.0.0.1:5071"]
