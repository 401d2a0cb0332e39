#pragma once

#include <linux/io_uring.h>
#include <sys/socket.h>

#include <cstddef>
#include <memory>

#include "descriptor.h"

namespace tipring {

// An io_uring that sends on many sockets in one system call, which sendmmsg cannot do.
class Ring {
 public:
  // Null where the kernel lacks io_uring or a container forbids it.
  static std::unique_ptr<Ring> Create(unsigned entries);

  // `message` must stay valid until Submit returns.
  void Queue(int socket, const msghdr* message);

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
