#pragma once

#include <poll.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <chrono>
#include <vector>

#include "udp.h"

namespace tipring {

// Reads the channels' sockets, so that an arriving packet wakes no thread. An RTP socket nearly always
// holds a packet by its channel's turn, so it is simply read then. Only RTCP sockets are worth watching.
class Receiver {
 public:
  Receiver();

  // For each new socket, from any thread. Throws std::system_error.
  void Prepare(int socket, uint32_t number);

  // Gives the engine what is waiting for the channels that are due. `sockets` are by number.
  void Read(Engine* engine, const std::vector<Descriptor>& sockets, Millis now);

 private:
  void Drain(Engine* engine, int socket, uint32_t number, Millis now);
  // Says whether there was one.
  bool ReadOne(Engine* engine, int socket, uint32_t number, Millis now);
  Millis AgeOf(const msghdr& header) const;

  Descriptor epoll_;
  // The time of day at this turn, which is what the kernel stamps packets with.
  std::chrono::microseconds wall_time_{};
  std::array<epoll_event, 256> ready_{};
  // The RTP sockets that have had a packet in this turn.
  std::vector<pollfd> heard_;
  std::vector<uint32_t> heard_numbers_;
};

}  // namespace tipring
