greeting: Welcome to the Fernhollow outdoor shop.

# Each answer has a word, which rules use, and a phrase, which is read out. Callers may say either.
# No compromise is offered on a `firm` question.
questions:
  group:
    ask: Who is it for?
    answers: { couple: one or two people, family: a family, club: a whole club }
    firm: true
  season:
    ask: When will you go?
    answers: { summer: summer trips, winter: winter trips }
  travel:
    ask: How will you get there?
    answers: { foot: travel on foot, car: travel by car }
  budget:
    ask: What would you like to spend?
    answers: { small: a small budget, large: a large budget }
  filling:
    ask: Which filling do you prefer?
    answers: { down: natural down, synthetic: synthetic fibre }

# A product is recommended once all the conditions of one of its rules are met. List your favourites first.
departments:
  tents:
    - name: the Cornice tent
      dollars: 540
      pitch: It stands up to snow and gales.
      rules:
        - { group: couple, season: winter, budget: large }
    - name: the Thistledown tent
      dollars: 320
      pitch: It weighs less than a loaf of bread.
      rules:
        - { group: couple, season: summer, travel: foot, budget: large }
    - name: the Molehill tent
      dollars: 90
      pitch: It goes up in two minutes.
      rules:
        - { group: couple, season: summer, travel: car }
        - { group: couple, season: summer, budget: small }
    - name: the Burrow tent
      dollars: 210
      pitch: It has a porch for wet boots.
      rules:
        - { group: [couple, family], season: summer, travel: car, budget: large }
    - name: the Longhouse tent
      dollars: 780
      pitch: It has two bedrooms and room for a stove.
      rules:
        - { group: family, travel: car, budget: large }

  sleeping bags:
    - name: the Dormouse bag
      dollars: 380
      pitch: It is warm at twenty below.
      rules:
        - { season: winter, filling: down, budget: large }
    - name: the Otter bag
      dollars: 140
      pitch: It stays warm when it is wet.
      rules:
        - { season: winter, filling: synthetic }
    - name: the Mayfly bag
      dollars: 45
      pitch: It packs as small as a water bottle.
      rules:
        - { season: summer }

# These watch the caller, and never cause a question. The last one that holds sets the strategy.
adapt:
  - { skipped: 2, strategy: quick, say: I will keep this short. }
  - { declined: 2, strategy: quick, say: Let me get to the point. }
  - { when: { group: club }, strategy: agent, say: Clubs get a special price from our staff. }
