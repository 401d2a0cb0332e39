#include "udp.h"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <cstring>

namespace tipring {
namespace {

constexpr uint8_t kMappedPrefix[12] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};

Endpoint Parse(const std::string& ip, uint16_t port) {
  Endpoint endpoint{{}, port};
  const std::string text = ip.find(':') == std::string::npos ? "::ffff:" + ip : ip;
  if (inet_pton(AF_INET6, text.c_str(), endpoint.ip) != 1) {
    throw std::system_error(EINVAL, std::generic_category(), ip);
  }
  return endpoint;
}

}  // namespace

SocketAddress ToSocketAddress(const Endpoint& endpoint) {
  SocketAddress address;
  std::memset(&address, 0, sizeof address);
  if (std::memcmp(endpoint.ip, kMappedPrefix, sizeof kMappedPrefix) == 0) {
    address.v4.sin_family = AF_INET;
    address.v4.sin_port = htons(endpoint.port);
    std::memcpy(&address.v4.sin_addr, endpoint.ip + sizeof kMappedPrefix, sizeof address.v4.sin_addr);
  } else {
    address.v6.sin6_family = AF_INET6;
    address.v6.sin6_port = htons(endpoint.port);
    std::memcpy(&address.v6.sin6_addr, endpoint.ip, sizeof endpoint.ip);
  }
  return address;
}

Endpoint ToEndpoint(const SocketAddress& address) {
  Endpoint endpoint{};
  if (address.any.sa_family == AF_INET) {
    endpoint.port = ntohs(address.v4.sin_port);
    std::memcpy(endpoint.ip, kMappedPrefix, sizeof kMappedPrefix);
    std::memcpy(endpoint.ip + sizeof kMappedPrefix, &address.v4.sin_addr, sizeof address.v4.sin_addr);
  } else {
    endpoint.port = ntohs(address.v6.sin6_port);
    std::memcpy(endpoint.ip, &address.v6.sin6_addr, sizeof endpoint.ip);
  }
  return endpoint;
}

socklen_t SizeOf(const SocketAddress& address) {
  return address.any.sa_family == AF_INET ? sizeof address.v4 : sizeof address.v6;
}

Descriptor BindUdp(const std::string& ip, uint16_t port) {
  const SocketAddress address = ToSocketAddress(Parse(ip, port));
  const int type = SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
  Descriptor udp(Checked(socket(address.any.sa_family, type, 0), "socket"));
  // Packets this small are never fragmented, and saying so spares the kernel choosing an id for each.
  const int never = IP_PMTUDISC_DO;
  setsockopt(udp.get(), IPPROTO_IP, IP_MTU_DISCOVER, &never, sizeof never);
  Checked(bind(udp.get(), &address.any, SizeOf(address)), "bind");
  return udp;
}

}  // namespace tipring
