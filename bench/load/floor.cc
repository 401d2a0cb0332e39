// The least that a gateway must do: one socket a call, and on it one send and one receive every 20 ms.
// Each argument is a phone's port. It prints its own port for each, and runs until it is killed.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "loopback.h"

int main(int count, char** arguments) try {
  constexpr size_t kTurns = 4;
  std::vector<sockaddr_in> phones;
  for (int index = 1; index < count; index++) phones.push_back(load::Loopback(atoi(arguments[index])));
  const std::vector<load::Socket> sockets(phones.size());
  for (const load::Socket& socket : sockets) printf("%d ", socket.port);
  printf("\n");
  fflush(stdout);

  load::RaisePriority();
  const uint8_t outgoing[load::kHeaderBytes + load::kFrameBytes] = {0x80};
  uint8_t incoming[2048];
  load::Micros due = load::Now();
  for (size_t turn = 0;; turn = (turn + 1) % kTurns) {
    for (size_t call = turn; call < sockets.size(); call += kTurns) {
      recv(sockets[call].fd, incoming, sizeof incoming, 0);
      sendto(sockets[call].fd, outgoing, sizeof outgoing, 0, reinterpret_cast<sockaddr*>(&phones[call]),
             sizeof(sockaddr_in));
    }
    load::SleepUntil(due += load::kFrameTime / kTurns);
  }
} catch (const std::exception& error) {
  fprintf(stderr, "%s\n", error.what());
  return 1;
}
