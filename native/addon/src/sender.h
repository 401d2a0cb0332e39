#pragma once

#include <array>
#include <memory>

#include "ring.h"
#include "udp.h"

namespace tipring {

// Gathers outgoing packets, and sends them in one system call where io_uring is to be had.
class Sender {
 public:
  explicit Sender(bool use_ring);

  void Add(int socket, const Endpoint& to, Bytes datagram);
  void Flush();

 private:
  static constexpr unsigned kBatch = 64;
  static constexpr size_t kMaxBytes = 512;

  struct Slot {
    int socket;
    SocketAddress to;
    size_t length;
    uint8_t bytes[kMaxBytes];
  };

  std::unique_ptr<Ring> ring_;
  std::array<Slot, kBatch> slots_{};
  unsigned used_ = 0;
};

}  // namespace tipring
