#pragma once

#include <linux/io_uring.h>

#include <cstddef>
#include <memory>

#include "udp.h"

namespace tipring {

// An io_uring that sends on many sockets in one system call, which sendmmsg cannot do.
class Ring {
 public:
  // Null where the kernel is older than 6.3, or a container forbids io_uring.
  static std::unique_ptr<Ring> Create(unsigned entries);

  // The bytes and the address must stay valid until Submit returns.
  void Queue(int socket, Bytes datagram, const SocketAddress& to);

  // Sends what is queued. False means that the ring no longer works.
  bool Submit();

 private:
  struct Unmap {
    size_t bytes;
    void operator()(char* start) const;
  };
  using Mapping = std::unique_ptr<char, Unmap>;

  explicit Ring(unsigned entries);
  Mapping Map(size_t bytes, off_t offset) const;
  unsigned* Field(unsigned offset) const;

  io_uring_params layout_{};
  Descriptor fd_;
  Mapping queues_;
  Mapping entries_;
  unsigned queued_ = 0;
};

}  // namespace tipring
