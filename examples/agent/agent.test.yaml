name: the menu takes over when the agent is down
dial: agent.ccxml
# Nothing can listen on port 0.
parameters: { agent: "ws://127.0.0.1:0/" }
steps:
  - logs: the agent refused the connection
  - hears: For our opening hours
  - press: 1
  - hears: nine to five
  - ended
