#pragma once

#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <vector>

#include "udp.h"

namespace tipring {

// Reads all channels' sockets in one sweep, so that an arriving packet wakes no thread.
class Receiver {
 public:
  Receiver();

  // Any thread may call this. Closing the socket ends the watch.
  void Watch(int socket, uint32_t number);

  // Gives the engine what is waiting on up to `sockets` sockets.
  void Drain(Engine* engine, size_t sockets, Millis now);

 private:
  // The most that one socket gives in a sweep, so that a flood on it cannot hold up the others.
  static constexpr size_t kBatch = 16;
  // Larger than any packet that the core takes, so that an oversized one is seen as such.
  static constexpr size_t kMaxBytes = 2048;

  struct Slot {
    SocketAddress from;
    iovec span;
    uint8_t bytes[kMaxBytes];
  };

  Descriptor epoll_;
  std::vector<epoll_event> ready_;
  std::array<Slot, kBatch> slots_{};
  std::array<mmsghdr, kBatch> headers_{};
};

}  // namespace tipring
