// What the phones and the floor share: loopback sockets and a steady clock.
#pragma once

#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <cstdint>
#include <ctime>

#include "descriptor.h"

namespace load {

using Micros = int64_t;

constexpr Micros kFrameTime = 20'000;
constexpr size_t kHeaderBytes = 12;
constexpr size_t kFrameBytes = 160;

inline Micros Now(clockid_t clock = CLOCK_MONOTONIC) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec * 1'000'000 + time.tv_nsec / 1000;
}

inline void SleepUntil(Micros time) {
  const timespec until{time / 1'000'000, time % 1'000'000 * 1000};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, nullptr);
}

// The same as the gateway's media thread asks for.
inline void RaisePriority() { setpriority(PRIO_PROCESS, 0, -10); }

inline sockaddr_in Loopback(uint16_t port) { return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}}; }

struct Socket {
  int fd = tipring::Checked(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0), "socket");
  uint16_t port;

  Socket() {
    sockaddr_in address = Loopback(0);
    socklen_t size = sizeof address;
    tipring::Checked(bind(fd, reinterpret_cast<sockaddr*>(&address), size), "bind");
    getsockname(fd, reinterpret_cast<sockaddr*>(&address), &size);
    port = ntohs(address.sin_port);
  }
};

}  // namespace load
