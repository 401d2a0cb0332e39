application:
  uri: queue.ccxml
  session: shared # one session takes all calls, and so knows who came first
